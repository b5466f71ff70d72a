import { sql } from 'kysely';
import type { Row } from '../../database/rows.ts';
import { scope, within } from '../../kernel/scope.ts';
import {
  type Definition,
  definitionOf,
  linkModelOf,
  linkSourceOf,
  targetOf,
} from '../definition.ts';
import { idList, isAmong, linkedKey } from '../query/expressions.ts';
import { selectFrom } from '../query/filter.ts';
import type { Change, Key, RecordClass } from '../record.ts';
import type { ManyToMany } from '../relations/associations.ts';
import { keyFrom } from '../table/keys.ts';

// A record's links also change when another model is written: the model at their other end, or the one that holds them.

export type Listener = (changes: Change[]) => unknown;

/** One association of a model that has listeners. */
export interface WatchedLink {
  owner: Definition;
  name: string;
  link: ManyToMany;
  listeners: readonly Listener[];
}

/** Held weakly, because the development server loads new models after each edit. */
const owners = new Set<WeakRef<Definition>>();
/** Without the inherited ones, which would be told twice. */
const ownListeners = new WeakMap<Definition, Listener[]>();

export function watchLinks(owner: Definition, listener: Listener): void {
  if (owner.links.size === 0) return;
  if (!ownListeners.has(owner)) owners.add(new WeakRef(owner));
  ownListeners.set(owner, [...(ownListeners.get(owner) ?? []), listener]);
}

/** Subclasses share the options of their `model()` call. Another version of the app's code has its own. */
function isSameModel(model: RecordClass | undefined, { table, options }: Definition): boolean {
  const other = model && definitionOf(model);
  return other?.table === table && other.options === options;
}

function watched(concerns: (link: ManyToMany) => boolean): WatchedLink[] {
  const found: WatchedLink[] = [];
  for (const reference of owners) {
    const owner = reference.deref();
    if (!owner) owners.delete(reference);
    else
      for (const [name, link] of owner.links)
        if (concerns(link))
          found.push({ owner, name, link, listeners: ownListeners.get(owner) ?? [] });
  }
  return found;
}

export function linksTo(target: Definition): WatchedLink[] {
  return watched((link) => isSameModel(targetOf(link), target));
}

export function linksHeldBy(holder: Definition): WatchedLink[] {
  return watched((link) => isSameModel(linkModelOf(link), holder));
}

/** Runs a write that reports these links of its records itself. Without ids, the records are new. */
export function reportingLinks<T>(
  definition: Definition,
  names: readonly string[],
  ids: readonly unknown[],
  write: () => T,
): T {
  if (names.length === 0) return write();
  const reportedLinks = new Map(scope().reportedLinks);
  for (const [name, link] of definition.links)
    if (names.includes(name)) reportedLinks.set(link, new Set(ids.map(String)));
  return within({ reportedLinks }, write);
}

/** The owner's id, unless an enclosing write reports this link of that record. */
export function unreportedOwner({ owner, link }: WatchedLink, stored: unknown): Key[] {
  const [id, reported] = [keyFrom(owner, stored), scope().reportedLinks?.get(link)];
  return id === undefined || reported?.size === 0 || reported?.has(String(id)) ? [] : [id];
}

/** The records that have a link to one of these. */
export async function ownersLinkedTo(each: WatchedLink, ids: readonly unknown[]): Promise<Key[]> {
  const [own, other] = each.link.options.keys;
  const targets = definitionOf(targetOf(each.link))
    .column('id')
    .withPadded([...ids]);
  const rows: Row[] = await selectFrom(linkSourceOf(each.link))
    .select(linkedKey(own).as('own'))
    .distinct()
    .where(isAmong(sql.ref(other), idList(targets)))
    .execute();
  return rows.flatMap((row) => unreportedOwner(each, row.own));
}
