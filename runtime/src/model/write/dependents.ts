import { acrossTenants, kindOfTenant } from '../access/tenants.ts';
import { type Definition, definitionOf, foreignKeyOf, targetOf } from '../definition.ts';
import { RecordInUse } from '../errors.ts';
import { Query } from '../query/query.ts';
import type { AnyRecord } from '../record.ts';
import type { HasMany, HasOne } from '../relations/associations.ts';
import { stateOf } from '../state.ts';
import { inDestroyOrder, keyOf } from './destroy_order.ts';
import { updateRow } from './statements.ts';

/** The associations whose records go with their owner. */
export function dependentsOf({ fields }: Definition): [name: string, HasMany | HasOne][] {
  const dependents: [string, HasMany | HasOne][] = [];
  for (const [name, field] of fields)
    if ((field.kind === 'hasMany' || field.kind === 'hasOne') && field.options.dependent)
      dependents.push([name, field]);
  return dependents;
}

async function* batchesOfDependents(record: AnyRecord): AsyncGenerator<AnyRecord[]> {
  const { definition } = stateOf(record);
  for (const [, field] of dependentsOf(definition)) {
    const own = new Query(targetOf(field)).where({ [foreignKeyOf(field, definition)]: record.id });
    const { hasKey, scopes } = own.selection.definition;
    if (!hasKey) yield await own.all();
    const batches = hasKey ? own.inBatches() : undefined;
    // Rows that were removed earlier go too, since they cannot stay without their owner.
    const read = async () => (await scopes.withRemoved(() => batches?.next()))?.value;
    for (let records = await read(); records; records = await read()) yield records;
  }
}

/** A record that waits for its dependents to go. */
interface Owner {
  record: AnyRecord;
  key: string;
  /** Its optional references: each column, and the key of the record that it names. */
  references: [column: string, key: string][];
  /** The one that it goes with itself. */
  outer: Owner | undefined;
}

/** For each record that is being destroyed as a dependent. */
const owners = new WeakMap<AnyRecord, Owner>();

/** Whether the record is being destroyed because the one that it depends on is. */
export function isDependent(record: AnyRecord): boolean {
  return owners.has(record);
}

function asOwner(record: AnyRecord): Owner {
  const state = stateOf(record);
  const references = [...state.definition.fields].flatMap(([name, field]): Owner['references'] =>
    field.kind === 'belongsTo' && !field.options.required
      ? [[`${name}_id`, keyOf(definitionOf(targetOf(field)).table, state.stored(`${name}_id`))]]
      : [],
  );
  const key = keyOf(state.definition.table, record.id);
  return { record, key, references, outer: owners.get(record) };
}

/** An owner may refer to its own dependent, as a post does to its pinned comment. Unless it lets go, neither can go first. */
async function clearReference({ record }: Owner, column: string): Promise<void> {
  const state = stateOf(record);
  await updateRow(state.definition, record.id, { [column]: null });
  // So that a destroy with If-Match does not take this for someone else's change.
  state.row = { ...state.row, [column]: null };
}

/** So that its callbacks see the records of its own tenant only. */
async function destroyInOwnTenant(record: AnyRecord): Promise<void> {
  const state = stateOf(record);
  const { tenant } = state.definition;
  const id = tenant?.isLifted ? state.stored(tenant.column) : null;
  if (!tenant || id === null) return record.destroy();
  return tenant.kind.with(await new Query(tenant.kind.model).find(id), () => record.destroy());
}

async function destroyDependent(owner: Owner, record: AnyRecord): Promise<Error | undefined> {
  const key = keyOf(stateOf(record).definition.table, record.id);
  const waiting: Owner[] = [];
  for (let each: Owner | undefined = owner; each; each = each.outer) waiting.push(each);
  // The records form a circle, and this one is on its way already.
  if (waiting.some((each) => each.key === key)) return undefined;
  for (const each of waiting)
    for (const [column, named] of each.references)
      if (named === key) await clearReference(each, column);
  owners.set(record, owner);
  try {
    await stateOf(record).definition.scopes.withRemoved(() => destroyInOwnTenant(record));
    return undefined;
  } catch (error) {
    if (error instanceof RecordInUse) return error;
    throw error;
  } finally {
    owners.delete(record);
  }
}

/** Clears the optional references between these records. Returns whether there were any. */
async function breakCircles(records: Iterable<AnyRecord>): Promise<boolean> {
  const all = [...records].map(asOwner);
  const keys = new Set(all.map(({ key }) => key));
  const inner = all.flatMap((each) =>
    each.references.filter(([, named]) => keys.has(named)).map(([column]) => ({ each, column })),
  );
  for (const { each, column } of inner) await clearReference(each, column);
  return inner.length > 0;
}

/** A customer and their last invoice may refer to each other, so that neither can go first. */
async function destroyDependentsOf(owner: Owner): Promise<void> {
  const inUse = new Set<AnyRecord>();
  const destroyAll = (): Promise<void> =>
    inDestroyOrder(batchesOfDependents(owner.record), async (record) => {
      const error = await destroyDependent(owner, record);
      if (error) inUse.add(record);
      else inUse.delete(record);
      return error;
    });
  try {
    await destroyAll();
  } catch (error) {
    if (!(error instanceof RecordInUse && (await breakCircles(inUse)))) throw error;
    await destroyAll();
  }
}

/** They may refer to each other, as a user's notes do to her folders. */
export async function destroyDependents(record: AnyRecord): Promise<void> {
  const { definition } = stateOf(record);
  const dependents = dependentsOf(definition);
  if (dependents.length === 0) return;
  const destroyAll = () => destroyDependentsOf(asOwner(record));
  const kind = kindOfTenant(record);
  if (kind) return kind.with(record, destroyAll);
  // A record that all tenants share, such as a user, can have dependents in any of them.
  const reachesTenants =
    !definition.tenant && dependents.some(([, field]) => definitionOf(targetOf(field)).tenant);
  return reachesTenants ? acrossTenants(destroyAll) : destroyAll();
}
