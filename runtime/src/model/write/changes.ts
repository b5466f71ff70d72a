import { sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import type { Row } from '../../database/rows.ts';
import { runStatement } from '../../database/statements.ts';
import { type Definition, definitionOf, linkSourceOf, targetOf } from '../definition.ts';
import { idList, isAmong, linkedKey } from '../query/expressions.ts';
import { selectFrom } from '../query/filter.ts';
import type { AnyRecord, Change, Key, RecordClass } from '../record.ts';
import { inKeyOrder, keyFrom } from '../table/keys.ts';
import {
  type Listener,
  linksHeldBy,
  linksTo,
  ownersLinkedTo,
  reportingLinks,
  unreportedOwner,
  type WatchedLink,
  watchLinks,
} from './link_owners.ts';
import { currentOperation } from './operations.ts';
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
  watchLinks(definitionOf(model), listener);
}

/** Most writes are of one row, and its statement is prepared only once. */
async function locked(definition: Definition, ids: readonly unknown[]): Promise<Map<string, Row>> {
  if (ids.length !== 1 || definition.mapping.isExisting) return lockedRows(definition, ids);
  const build = () =>
    dialect().locking(selectFrom(definition.source()).selectAll().where('id', '=', ids[0]));
  const { rows } = await runStatement(`lock ${definition.table}`, ids, build);
  return new Map(rows.map((row) => [String(row.id), row]));
}

/** The rows with all their ids in these many-to-many associations, under names such as `tag_ids`. */
async function snapshot(
  definition: Definition,
  ids: readonly unknown[],
  links: readonly string[],
): Promise<Map<string, Row>> {
  const rows = await locked(definition, ids);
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
    {
      event,
      id,
      changed,
      before: before && valuesIn(before),
      after: after && valuesIn(after),
      operation: currentOperation(),
    },
  ];
}

async function tell(listeners: readonly Listener[], changes: readonly Change[]): Promise<void> {
  for (let start = 0; start < changes.length; start += MOST_CHANGES)
    for (const listener of listeners) await listener(changes.slice(start, start + MOST_CHANGES));
}

/** Whether a write to the model is reported to a listener, and so needs a transaction. */
export function isListenedTo(definition: Definition): boolean {
  return definition.listeners.length > 0 || linksHeldBy(definition).length > 0;
}

/** Reports what a write to a model of links did to the records that have those links. */
async function tellOwners(
  each: WatchedLink,
  before: Iterable<Row>,
  after: Iterable<Row>,
): Promise<void> {
  const { owner, name, link } = each;
  const [own, other] = link.options.keys;
  const pairsIn = (rows: Iterable<Row>): [owner: string, other: Key][] =>
    [...rows].flatMap((row) => {
      const key = keyFrom(definitionOf(targetOf(link)), row[other]);
      if (key === undefined) return [];
      return unreportedOwner(each, row[own]).map((id): [string, Key] => [String(id), key]);
    });
  const [removed, added] = [pairsIn(before), pairsIn(after)];
  const ids = [...new Set([...removed, ...added].map(([id]) => id))];
  const rows = await snapshot(
    owner,
    ids.map((id) => keyFrom(owner, id)),
    [name],
  );
  // The owners were not known before the write, so their earlier links are worked out backwards.
  const earlier = new Map<string, Key[]>();
  for (const [id, row] of rows) earlier.set(id, [...Object(row[link.idsName])]);
  for (const [id, key] of added) {
    const keys = earlier.get(id) ?? [];
    if (keys.includes(key)) keys.splice(keys.indexOf(key), 1);
  }
  for (const [id, key] of removed) earlier.get(id)?.push(key);
  const changes = [...rows].flatMap(([id, row]) =>
    changeOf(owner, { ...row, [link.idsName]: inKeyOrder(earlier.get(id) ?? []) }, row),
  );
  await tell(each.listeners, changes);
}

/**
 * Runs `write` on the rows of these ids, or on new ones, and tells the listeners. It has to be in a transaction if there
 * are any. `write` gives the ids that the rows have afterwards, in the same order. `links` are those that it may change.
 * `returned` gives the rows if the database has sent them all back, which saves reading them again.
 */
export async function writeThrough(
  definition: Definition,
  ids: readonly unknown[],
  links: readonly string[],
  write: () => Promise<readonly unknown[]>,
  returned?: () => Row[] | undefined,
): Promise<void> {
  if (!isListenedTo(definition)) return void (await write());
  const before = await snapshot(definition, ids, links);
  const idsAfter = await reportingLinks(definition, links, ids, write);
  const known = links.length === 0 ? returned?.() : undefined;
  const after = known
    ? new Map(known.map((row) => [String(row.id), row]))
    : await snapshot(definition, idsAfter, links);
  const changes = (ids.length > 0 ? ids : idsAfter).flatMap((id, index) =>
    changeOf(definition, before.get(String(id)), after.get(String(idsAfter[index]))),
  );
  await tell(definition.listeners, changes);
  for (const each of linksHeldBy(definition))
    await tellOwners(each, before.values(), after.values());
}

/** Runs a write that deletes these rows, and also tells the listeners of the records that lose a link to them. */
export async function deleteThrough(
  definition: Definition,
  ids: readonly unknown[],
  remove: () => Promise<void>,
): Promise<void> {
  const watched = linksTo(definition);
  // With the lock, nobody can add a link that would go unreported.
  if (watched.length > 0) await lockedRows(definition, ids);
  const linked: [WatchedLink, Key[], Map<string, Row>][] = [];
  for (const each of watched) {
    const owners = await ownersLinkedTo(each, ids);
    linked.push([each, owners, await snapshot(each.owner, owners, [each.name])]);
  }
  await writeThrough(definition, ids, [...definition.links.keys()], async () => {
    await remove();
    // The rows are read again, since a trigger can have the database pass over some.
    return ids;
  });
  for (const [{ owner, name, listeners }, owners, before] of linked) {
    const after = await snapshot(owner, owners, [name]);
    await tell(
      listeners,
      [...after].flatMap(([id, row]) => changeOf(owner, before.get(id), row)),
    );
  }
}
