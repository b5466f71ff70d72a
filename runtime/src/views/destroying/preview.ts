import { valuesAt } from '../../database/schema/foreign_keys.ts';
import { fillPath, mountsWhere } from '../../http/mounts.ts';
import { translate, translateLabel } from '../../kernel/language/messages.ts';
import { inSentence } from '../../kernel/language/wording.ts';
import { humanize } from '../../kernel/text/words.ts';
import { narrowingParameter } from '../../lists/criteria.ts';
import { scopeHidingReferrers } from '../../model/access/removals.ts';
import { appModels } from '../../model/app_models.ts';
import { definitionOf, linkModelOf, targetOf } from '../../model/definition.ts';
import { type AnyModel, Model } from '../../model/model.ts';
import { fieldLabel, modelWords } from '../../model/names.ts';
import { Query } from '../../model/query/query.ts';
import type { RecordClass } from '../../model/record.ts';
import {
  type Consequences,
  findConsequences,
  type Group,
} from '../../model/relations/destroying/consequences.ts';
import { stateOf } from '../../model/state.ts';
import { accessTo, type PageAccess } from './table_access.ts';

const MOST_NAMED = 10;

/** Some records of one kind. */
export interface Counted {
  count: number;
  isPartial: boolean;
  /** "1 feed", "at least 100,001 feeds", or "3 rows of audit log" for a table without a model. */
  words: string;
  /** The columns by which they refer to what goes, as the model names them. */
  keys: string[];
  /** What the visitor knows those columns as. */
  labels: string[];
  /** The first few, for those that block or are held. Records that have no pages are not named. */
  records: AnyModel[];
  /** A list of just these. */
  path?: string | undefined;
}

type Kind = 'destroyed' | 'unlinked' | 'cleared' | 'blocking' | 'held';

export interface DestroyPreview
  extends Omit<Consequences, Kind | 'models'>,
    Record<Kind, Counted[]> {
  /** Whether a `beforeDestroy` would run, which may remove what blocks. */
  hasCallbacks: boolean;
  /** Whether a model does something else in place of the usual `destroy()`. */
  isReplaced: boolean;
  /** The sentence that says how the destroy can be undone, if it can. */
  undo: string | undefined;
  /** The name of a scope that may hide some of the records that block. */
  hiddenIn: string | undefined;
}

/** The model, those with pages, the app's others, and every model that their associations lead to. */
async function knownModels(model: RecordClass): Promise<RecordClass[]> {
  const mounted = mountsWhere(() => true).flatMap(({ resource }) => resource?.model ?? []);
  const found = new Set([model, ...mounted, ...(await appModels())]);
  for (const each of found)
    for (const field of definitionOf(each).fields.values()) {
      if (field.kind === 'column') continue;
      found.add(targetOf(field));
      if (field.kind === 'manyToMany') found.add(linkModelOf(field) ?? each);
    }
  return [...found];
}

function inWords({ table, locators, isPartial }: Group, access: PageAccess | undefined): string {
  const count = locators.size;
  if (!access) {
    const values = { count, table: inSentence(translateLabel(humanize(table.name))) };
    return isPartial
      ? translate('at least {count, plural, one {# row} other {# rows}} of {table}', values)
      : translate('{count, plural, one {# row} other {# rows}} of {table}', values);
  }
  const {
    friendlyName: name = humanize(access.model.name),
    pluralName: plural = humanize(table.name),
  } = access.mount?.resource ?? {};
  const values = { ...modelWords(access.model, { name, plural }), count };
  return isPartial
    ? translate('at least {count, plural, one {# {model}} other {# {models}}}', values)
    : translate('{count, plural, one {# {model}} other {# {models}}}', values);
}

function counted(group: Group, access: PageAccess | undefined): Counted {
  const { locators, columns, isPartial } = group;
  const mapping = access && definitionOf(access.model).mapping;
  const keys = [...columns].map((column) => mapping?.fieldOf(column) ?? column);
  const labels = keys
    .map((key) => key.replace(/_id$/, ''))
    .map((field) => (access ? fieldLabel(access.model, field) : translateLabel(humanize(field))));
  return {
    count: locators.size,
    isPartial,
    words: inWords(group, access),
    keys,
    labels,
    records: [],
  };
}

async function firstRecords(group: Group, access: PageAccess | undefined): Promise<AnyModel[]> {
  const model = access?.mount?.resource?.model;
  if (!model || !definitionOf(model).hasKey) return [];
  const id = definitionOf(model).mapping.id();
  const ids = await valuesAt(group.table, [...group.locators], id, MOST_NAMED);
  return new Query(model).whereEqual('id', ids).all();
}

/** The list of the records that refer to the held ones, where an address can say that. */
function listPath(
  { keys }: Counted,
  access: PageAccess | undefined,
  held: readonly Counted[],
): string | undefined {
  const [mount, [key, otherKey]] = [access?.mount, keys];
  if (!mount?.resource || mount.controller.jsonOnly || !key || otherKey) return undefined;
  const definition = definitionOf(mount.resource.model);
  const reference = definition.fields.get(definition.fieldName(key));
  if (reference?.kind !== 'belongsTo') return undefined;
  const { table } = definitionOf(targetOf(reference));
  const parents = held.find(
    ({ records: [first] }) => first && stateOf(first).definition.table === table,
  );
  if (!parents || parents.count !== parents.records.length) return undefined;
  const ids = parents.records.map(({ id }) => id);
  const list = fillPath(mount.path, {});
  if (!list) return ids.length === 1 ? fillPath(mount.path, { [key]: ids[0] }) : undefined;
  const filters = ids.map((id) => `${narrowingParameter(key)}=${encodeURIComponent(id)}`);
  return `${list}?${filters.join('&')}`;
}

/** What destroying these records would do to others, as far as the current visitor may know. */
export async function previewDestroy(
  model: RecordClass,
  ids: readonly unknown[],
): Promise<DestroyPreview> {
  const known = await knownModels(model);
  const accesses = new Map<string, ReturnType<typeof accessTo>>();
  const remembered = (table: string): ReturnType<typeof accessTo> => {
    const access = accesses.get(table) ?? accessTo(table, known);
    accesses.set(table, access);
    return access;
  };
  const { undo } = definitionOf(model).destroyReplacements.at(-1) ?? {};
  const { models, ...found } = await findConsequences(model, ids, known, remembered, !!undo);

  const describe = async (kind: Kind, held?: readonly Counted[]): Promise<Counted[]> => {
    const all: Counted[] = [];
    for (const group of found[kind]) {
      const given = await remembered(group.table.name);
      const access = given === 'hidden' ? undefined : given;
      const one = counted(group, access);
      if (kind === 'held' || kind === 'blocking') one.records = await firstRecords(group, access);
      all.push({ ...one, path: held && listPath(one, access, held) });
    }
    return all;
  };
  const held = await describe('held');
  return {
    ...found,
    destroyed: await describe('destroyed'),
    unlinked: await describe('unlinked'),
    cleared: await describe('cleared'),
    blocking: await describe('blocking', held),
    held,
    undo,
    hiddenIn: undo ? undefined : scopeHidingReferrers(definitionOf(model)),
    hasCallbacks: [...models].some((each) =>
      definitionOf(each).callbacks.some(({ name }) => name === 'beforeDestroy'),
    ),
    isReplaced: [...models].some(
      (each) =>
        definitionOf(each).destroyReplacements.some((replaced) => !replaced.undo) ||
        Reflect.get(each, 'prototype').destroy !== Model.prototype.destroy,
    ),
  };
}
