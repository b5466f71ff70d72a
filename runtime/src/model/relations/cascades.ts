import { sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import {
  type ForeignKey,
  isLocated,
  type KeyedTable,
  locateChildren,
  locateRows,
  readForeignKeys,
} from '../../database/schema/foreign_keys.ts';
import { readableOnAll } from '../access/field_checks.ts';
import { type Definition, definitionOf, foreignKeyOf, targetOf } from '../definition.ts';
import { Selection } from '../query/selection.ts';
import type { RecordClass } from '../record.ts';
import { dependentsOf } from '../write/dependents.ts';

// What the database's own ON DELETE CASCADE would delete with some records. Nothing here writes.

/** Counting stops at this many rows of one table, to bound the time and the memory that it takes. */
const MOST_COUNTED = 100_000;

/** How the current user sees a table: through a model, not at all, or `undefined` if the table has no model. */
export type TableAccess = RecordClass | 'hidden' | undefined;

export interface CascadeCounts {
  /** The rows that the user may see, nearest tables first. Each row is counted once, however many keys lead to it. */
  tables: { table: string; count: number }[];
  /** Whether rows that the user may not see could be deleted too. It follows from the rules alone, never from those rows. */
  mayIncludeHidden: boolean;
  /** Whether counting stopped at its limit, so that there are more rows than `tables` says. */
  isPartial: boolean;
}

/** Whether a model sits on the table of this name. */
export function isTableOf({ mapping }: Definition, name: string): boolean {
  return dialect().isSameName(mapping.name, name);
}

/** A foreign key that a delete follows, with what the user may learn of its rows. */
interface Step extends ForeignKey {
  access: TableAccess;
}

/** A count by a foreign key would give its values away, so the user has to be allowed to read it. */
function accessThrough({ child, columns }: ForeignKey, access: TableAccess): TableAccess {
  if (child.readable === 'none') return 'hidden';
  if (typeof access !== 'function') return access;
  const { mapping, hasKey, limit } = definitionOf(access);
  const isReadable = columns.every(([, own]) => readableOnAll(access, mapping.fieldOf(own) ?? own));
  return isReadable && (hasKey || !limit) ? access : 'hidden';
}

/** The keys that cascade, and those that `dependent: 'destroy'` follows, since the cascades go on from there. */
async function followedKeys(definition: Definition): Promise<ForeignKey[]> {
  const owners = new Set([definition]);
  const dependents: { child: Definition; column: string }[] = [];
  // A set's loop also visits what is added on the way.
  for (const owner of owners)
    for (const [, field] of dependentsOf(owner)) {
      const [child, name] = [definitionOf(targetOf(field)), foreignKeyOf(field, owner)];
      dependents.push({ child, column: child.mapping.columnOf(name) });
      owners.add(child);
    }
  const keys = await readForeignKeys(dependents.map(({ child }) => child.mapping.name));
  const isDependent = (key: ForeignKey): boolean =>
    dependents.some(
      ({ child, column }) => isTableOf(child, key.child.name) && key.columns[0]?.[1] === column,
    );
  return keys.filter((key) => key.cascades || isDependent(key));
}

/** The cascades that start at a table, and those that follow from them. */
async function stepsFrom(
  definition: Definition,
  accessTo: (table: string) => Promise<TableAccess>,
): Promise<Step[]> {
  const cascades = await followedKeys(definition);
  const reached = new Set(cascades.filter(({ parent }) => isTableOf(definition, parent.name)));
  const steps: Step[] = [];
  for (const cascade of reached) {
    steps.push({ ...cascade, access: accessThrough(cascade, await accessTo(cascade.child.name)) });
    for (const next of cascades) if (next.parent.name === cascade.child.name) reached.add(next);
  }
  return steps;
}

function mayHideRows({ access, child }: Step): boolean {
  return (
    access === 'hidden' ||
    child.readable !== 'all' ||
    (access !== undefined && definitionOf(access).limit !== undefined)
  );
}

/** Rows of one table that would be deleted, and whether the user may see them. */
interface Batch {
  table: string;
  locators: readonly string[];
  areVisible: boolean;
}

async function visibleAmong(
  model: RecordClass,
  table: KeyedTable,
  locators: string[],
): Promise<string[]> {
  const definition = definitionOf(model);
  if (locators.length === 0 || !definition.limit) return locators;
  const id = definition.mapping.id();
  return locateRows(
    table,
    'located',
    sql`${isLocated(table, 'located', locators)} and ${id} in ${new Selection(definition).values('id')}`,
  );
}

/** Splits the children of a batch. A row without a model is as visible as the row that it belongs to. */
async function childrenOf(parents: Batch, step: Step, found: string[]): Promise<Batch[]> {
  const { access, child } = step;
  const table = child.name;
  if (typeof access !== 'function')
    return [{ table, locators: found, areVisible: access === undefined && parents.areVisible }];
  const visible = new Set(await visibleAmong(access, child, found));
  return [
    { table, locators: [...visible], areVisible: true },
    { table, locators: found.filter((each) => !visible.has(each)), areVisible: false },
  ];
}

/** Counts what the database would delete with these records, at any depth and in any table. */
export async function countCascades(
  model: RecordClass,
  ids: readonly unknown[],
  accessTo: (table: string) => Promise<TableAccess>,
): Promise<CascadeCounts> {
  const definition = definitionOf(model);
  const steps = await stepsFrom(definition, accessTo);
  /** By table and locator: whether the row is visible. */
  const reached = new Map<string, Map<string, boolean>>();
  const counts = new Map<string, number>();
  const queue: Batch[] = [];
  let isPartial = false;

  /** Queues the rows that are new, or newly visible, and gives their number. */
  const enqueue = ({ table, locators, areVisible }: Batch): number => {
    const known = reached.get(table) ?? new Map<string, boolean>();
    const fresh = [...new Set(locators)].filter(
      (each) => !known.has(each) || (areVisible && !known.get(each)),
    );
    for (const each of fresh) known.set(each, areVisible);
    reached.set(table, known);
    if (fresh.length > 0) queue.push({ table, locators: fresh, areVisible });
    return fresh.length;
  };

  const starts = steps.filter(({ parent }) => isTableOf(definition, parent.name));
  for (const table of new Map(starts.map(({ parent }) => [parent.source, parent])).values()) {
    if (table.readable === 'none') continue;
    const locators = await locateRows(
      table,
      definition.table,
      definition.mapping.targeting(definition.mapping.hasKeyAmong(ids)),
    );
    enqueue({ table: table.name, locators, areVisible: true });
  }

  // The queue grows while it is worked through.
  for (const parents of queue)
    for (const step of steps) {
      const { parent, child } = step;
      if (parent.name !== parents.table || [parent.readable, child.readable].includes('none'))
        continue;
      const isFull = (reached.get(child.name)?.size ?? 0) > MOST_COUNTED;
      const limit = isFull ? 1 : MOST_COUNTED + 1;
      const found = await locateChildren(step, parents.locators, limit);
      for (const batch of await childrenOf(parents, step, found)) {
        isPartial ||= found.length === limit && batch.areVisible && batch.locators.length > 0;
        const added = isFull ? 0 : enqueue(batch);
        if (batch.areVisible && added > 0)
          counts.set(child.name, (counts.get(child.name) ?? 0) + added);
      }
    }

  return {
    tables: [...counts].map(([table, count]) => ({ table, count })),
    mayIncludeHidden: steps.some(mayHideRows),
    isPartial,
  };
}
