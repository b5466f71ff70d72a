import type { VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { searchableColumns } from '../lists/searching.ts';
import { readableOnAll } from '../model/access/field_checks.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel } from '../model/model.ts';
import { Model, type ModelClass } from '../model/model.ts';
import { Query } from '../model/query/query.ts';
import type { Key } from '../model/record.ts';
import { idsIn } from '../model/table/keys.ts';
import { useLoaded } from '../rendering/render.tsx';

/** Past this, a field offers only the first ones, and a search box finds the others. */
const MOST_CHOICES = 100;

export const FIND_PREFIX = '_find_';

/** Reads only keys and names, unless the model's own `toString` or a rule may need more of a record. */
function forNaming(query: Query<AnyModel>): Promise<AnyModel[]> {
  const labels = definitionOf(query.model).labelColumns();
  const isPlain =
    Reflect.get(query.model, 'prototype').toString === Model.prototype.toString &&
    labels.every((name) => readableOnAll(query.model, name));
  return isPlain ? query.bare([...new Set(['id', ...labels])]) : query.all();
}

async function findChoices(target: ModelClass, term: string): Promise<AnyModel[]> {
  const query = new Query(target).limit(MOST_CHOICES + 1);
  if (!term) return forNaming(query);
  const columns = searchableColumns(target, definitionOf(target).labelColumns());
  return [
    ...(await forNaming(query.where({ id: term.replace(/^#/, '') }))),
    ...(await forNaming(query.search(term, columns))),
  ];
}

/** The ids that a link to a new record's form names, as in `/posts/new?author_id=3`. */
export function suggestedIds(record: AnyModel, target: ModelClass, name: string): Key[] {
  const { isPost, params } = currentController();
  return (record.isNew && !isPost && idsIn(definitionOf(target), params[name])) || [];
}

interface Choices {
  /** Ids and names, sorted by name. */
  choices: [id: string, label: string][];
  /** The one record that a search has found. */
  onlyMatch: string | undefined;
  /** The search box, where there are too many to offer them all. */
  finder: VNode | false;
}

/** The records to offer for the input `name`: those that are chosen, and the first others or those that were searched for. */
export function useChoices(target: ModelClass, name: string, chosen: readonly unknown[]): Choices {
  const searchName = FIND_PREFIX + name;
  const term = currentController().param(searchName).trim().slice(0, 200);
  const found = useLoaded(searchName, () => findChoices(target, term)) ?? [];
  const current =
    useLoaded(`${name} ${chosen}`, async () =>
      chosen.length > 0 ? forNaming(new Query(target).where({ id: chosen })) : [],
    ) ?? [];
  const labels = new Map(
    [...current, ...found.slice(0, MOST_CHOICES)].map((record) => [
      String(record.id),
      String(record),
    ]),
  );
  const outcome = term
    ? `Found for “${term}”: ${found.length > MOST_CHOICES ? `over ${MOST_CHOICES}` : found.length}.`
    : `The list has the first ${MOST_CHOICES}.`;
  return {
    choices: [...labels].sort(([, a], [, b]) => a.localeCompare(b)),
    onlyMatch: term && found.length === 1 ? String(found[0]?.id) : undefined,
    finder: (term !== '' || found.length > MOST_CHOICES) && (
      <div class="finder">
        <label class="hint" for={searchName}>
          {outcome} Look for another by its name or number:
        </label>
        <input type="search" id={searchName} name={searchName} />
        <button type="submit" class="button" name={FIND_PREFIX} value="1">
          Find
        </button>
      </div>
    ),
  };
}
