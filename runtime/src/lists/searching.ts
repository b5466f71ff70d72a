import { currentController } from '../http/controller.ts';
import { readableOnAll } from '../model/access/field_checks.ts';
import { definitionOf, targetOf } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { filterFor } from '../model/query/conditions.ts';
import { containing } from '../model/query/expressions.ts';
import { anyOf, type Condition, matching } from '../model/query/filter.ts';
import { Query } from '../model/query/query.ts';
import { keyFrom } from '../model/table/keys.ts';

// What `?term=` finds: the records that have each of its words somewhere.

/** Each word costs a test of every column. What follows these has to match as it was typed. */
const MOST_WORDS = 10;

/** Where a list's search looks. It holds only what the visitor may read in every row. */
export interface SearchPlaces {
  columns: readonly string[];
  /** The `belongsTo` fields, each with the other model and the columns that name its records. */
  references: { field: string; target: ModelClass; labels: readonly string[] }[];
  /** Whether the app has named the columns. A number then finds an id only with a `#`. */
  isChosen: boolean;
}

export function searchableColumns(
  model: ModelClass,
  chosen?: readonly string[],
): readonly string[] {
  const { columns } = definitionOf(model);
  const names =
    chosen ??
    definitionOf(model).shown.filter((name) =>
      ['string', 'text'].includes(columns.get(name)?.type ?? ''),
    );
  return names.filter((name) => readableOnAll(model, name));
}

/** The one value that a column has in all of a query's rows, by its conditions and the row rules. */
export function settledValue(query: Query<AnyModel>, column: string): unknown {
  const values = new Set(query.selection.facts().map(({ columns }) => columns?.[column]));
  return values.size === 1 ? [...values][0] : undefined;
}

export function searchPlaces({ model }: Query<AnyModel>, chosen?: readonly string[]): SearchPlaces {
  const definition = definitionOf(model);
  // A page shows the names of the other records. An API shows only their ids.
  const showsNames = !Reflect.get(currentController().constructor, 'jsonOnly');
  const references = definition.shown.flatMap((field) => {
    const association = definition.fields.get(field);
    if (association?.kind !== 'belongsTo') return [];
    if (!(chosen?.includes(`${field}_id`) ?? showsNames) || !readableOnAll(model, field)) return [];
    const target: ModelClass = targetOf<AnyModel>(association);
    const labels = searchableColumns(target, definitionOf(target).labelColumns());
    return labels.length > 0 ? [{ field, target, labels }] : [];
  });
  return { columns: searchableColumns(model, chosen), references, isChosen: !!chosen };
}

/** Words, and phrases between double quotes. The comma of "Schmidt, Thomas" is left off. */
function wordsOf(term: string): string[] {
  const found = [...term.matchAll(/"([^"]+)"(?!\S)|\S+/g)];
  const words = found
    .slice(0, MOST_WORDS)
    .map(([word, phrase]) => phrase ?? word.replace(/(?<=[\p{L}\p{M}\p{N}])[,;]$/u, ''));
  const rest = found[MOST_WORDS];
  return [...new Set(rest ? [...words, term.slice(rest.index)] : words)];
}

export function searched<R extends AnyModel>(
  query: Query<R>,
  term: string,
  { columns, references, isChosen }: SearchPlaces,
): Query<R> {
  const { model } = query;
  const definition = definitionOf(model);
  const names = columns.map((name) => `${definition.table}.${name}`);
  // The name of a parent or an owner that all the rows share would match every one.
  const telling = references.filter(
    ({ field }) => settledValue(query, `${field}_id`) === undefined,
  );
  const byId = (word: string): Condition[] => {
    const mayBeId = definition.hasKey && (!isChosen || word.startsWith('#'));
    const key = mayBeId ? keyFrom(definition, word.replace(/^#/, '')) : undefined;
    return key === undefined ? [] : [filterFor(model, 'id', '=', key)];
  };
  const having = (word: string): Condition =>
    anyOf([
      matching(() => containing(names, word)),
      ...byId(word),
      ...telling.map(({ field, target, labels }) =>
        filterFor(model, field, '=', new Query(target).search(word, labels)),
      ),
    ]);
  return wordsOf(term).reduce((narrowed, word) => narrowed.whereFilter(having(word)), query);
}
