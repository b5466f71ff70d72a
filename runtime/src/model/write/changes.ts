import { sql } from 'kysely';
import type { Row } from '../../database/rows.ts';
import { type Definition, definitionOf, linkSourceOf, targetOf } from '../definition.ts';
import { idList, isAmong, linkedKey } from '../query/expressions.ts';
import { selectFrom } from '../query/filter.ts';
import type { AnyRecord, Change, Key, RecordClass } from '../record.ts';
import { inKeyOrder, keyFrom } from '../table/keys.ts';
import { lockedRows } from './statements.ts';

// Every write of a model's rows passes through `writeThrough`: saves, destroys, links, and writes to many rows at once.

/** The most changes that a listener is given at once. */
export const MOST_CHANGES = 1000;

/**
 * Calls `listener` after every write to a model's rows: saves, destroys, changes of links,
 * `updateAll` and `deleteAll`. Plain SQL is not reported.
 *
 * The listener runs inside the write's transaction, so throwing an error rolls the write back. It
 * receives up to 1,000 changes at a time. Their values come from the database, regardless of what
 * the current user may read.
 *
 * @example
 * ```ts
 * onWrite(Post, (changes) => {
 *   for (const { id, changed, before, after } of changes)
 *     if (changed.includes('title')) log().info({ id, from: before?.title, to: after?.title });
 * });
 * ```
 */
export function onWrite<R extends AnyRecord>(
  model: RecordClass<R>,
  listener: (changes: Change<R['$types']['columns']>[]) => unknown,
): void;
export function onWrite(model: RecordClass, listener: (changes: Change[]) => unknown): void {
  for (const { listeners } of definitionOf(model).withSubclasses()) listeners.push(listener);
}

/** The rows with all their ids in these many-to-many associations, under names such as `tag_ids`. */
async function snapshot(
  definition: Definition,
  ids: readonly unknown[],
  links: readonly string[],
): Promise<Map<string, Row>> {
  const rows = await lockedRows(definition, ids);
  const id = definition.column('id');
  for (const [name, link] of rows.size > 0 ? definition.links : []) {
    if (!links.includes(name)) continue;
    const [own, other] = link.options.keys;
    const found = await selectFrom(linkSourceOf(link))
      .select([linkedKey(own).as('own'), linkedKey(other).as('other')])
      .where(isAmong(sql.ref(own), idList(id.withPadded([...ids]))))
      .execute();
    const byOwner = new Map<string, Key[]>([...rows.keys()].map((key) => [key, []]));
    for (const pair of found) {
      const key = keyFrom(definitionOf(targetOf(link)), pair.other);
      if (key !== undefined) byOwner.get(String(id.unpadded(pair.own)))?.push(key);
    }
    for (const [key, row] of rows) row[link.idsName] = inKeyOrder(byOwner.get(key) ?? []);
  }
  return rows;
}

function changeOf(
  definition: Definition,
  before: Row | undefined,
  after: Row | undefined,
): Change[] {
  const row = after ?? before;
  if (!row) return [];
  const links = [...definition.links.values()].flatMap(({ idsName }) =>
    idsName in row ? idsName : [],
  );
  const names = [...definition.stored, ...links];
  const valuesIn = (stored: Row): Row =>
    Object.fromEntries(
      names
        .filter((name) => !definition.secrets.has(name))
        .map((name) => [
          name,
          links.includes(name) ? stored[name] : definition.column(name).decode(stored[name]),
        ]),
    );
  const textIn = (stored: Row | undefined, name: string): string =>
    JSON.stringify(stored?.[name] ?? (links.includes(name) ? [] : null));
  const changed = names.filter(
    (name) => !definition.stamps.has(name) && textIn(before, name) !== textIn(after, name),
  );
  if (before && after && changed.length === 0) return [];
  const [id, event] = [
    keyFrom(definition, definition.column('id').decode(row.id)) ?? String(row.id),
    !before ? 'create' : after ? 'update' : 'destroy',
  ] as const;
  return [
    { event, id, changed, before: before && valuesIn(before), after: after && valuesIn(after) },
  ];
}

/**
 * Runs `write` on the rows of these ids, or on new ones, and tells the listeners. It has to be in a transaction if there
 * are any. `write` gives the ids that the rows have afterwards, in the same order. `links` are those that it may change.
 */
export async function writeThrough(
  definition: Definition,
  ids: readonly unknown[],
  links: readonly string[],
  write: () => Promise<readonly unknown[]>,
): Promise<void> {
  if (definition.listeners.length === 0) return void (await write());
  const before = await snapshot(definition, ids, links);
  const idsAfter = await write();
  const after = await snapshot(definition, idsAfter, links);
  const changes = (ids.length > 0 ? ids : idsAfter).flatMap((id, index) =>
    changeOf(definition, before.get(String(id)), after.get(String(idsAfter[index]))),
  );
  for (let start = 0; start < changes.length; start += MOST_CHANGES)
    for (const listener of definition.listeners)
      await listener(changes.slice(start, start + MOST_CHANGES));
}
