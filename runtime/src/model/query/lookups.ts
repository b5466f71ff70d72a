import { sql } from 'kysely';
import type { Row } from '../../database/rows.ts';
import { currentUser } from '../../kernel/actor.ts';
import { READ_ONLY } from '../access/row_rules.ts';
import { acrossTenants } from '../access/tenants.ts';
import { type Definition, definitionOf, targetOf } from '../definition.ts';
import type { AnyRecord, RecordClass } from '../record.ts';
import type { Association } from '../relations/associations.ts';
import { memberPaths } from '../relations/one_of_values.ts';
import {
  byFirstStep,
  type Fetch,
  loadAssociation,
  loadNeeds,
  mayNeedReferences,
} from '../relations/preloading.ts';
import { type State, stateOf } from '../state.ts';
import { amongIds, linkedTo, withKeys } from './conditions.ts';
import { matching } from './filter.ts';
import { Selection } from './selection.ts';

// From rows to records, with their associations.

export function recordOf<R extends AnyRecord>(model: RecordClass<R>, row: Row): R {
  const record = new model();
  const state = stateOf(record);
  state.reset(row);
  if (row[READ_ONLY]) state.readOnlyFor = { id: currentUser()?.id };
  return record;
}

/** Records with nothing loaded beside them. */
export const fetchBare: Fetch = async (model, by, keys, orders = []) => {
  const all = new Selection(definitionOf(model), { filters: [], orders });
  const selection = all.filter(
    typeof by === 'string'
      ? amongIds(`${all.definition.table}.${by}`, keys)
      : linkedTo(model, by, keys),
  );
  // What a reference sorts by depends on who asks.
  const isPersonal = orders.some(([name]) => !all.definition.columns.has(name));
  const kind = isPersonal ? undefined : `keyed by ${orders.join()}`;
  const { rows } = await selection.run(kind, () => selection.rows());
  return rows.map((row) => recordOf(model, row));
};

/** Loads the associations that these records' rules read. */
export function loadForRules(records: readonly AnyRecord[]): Promise<void> | undefined {
  const [first] = records;
  if (!first || !mayNeedReferences(stateOf(first).definition)) return undefined;
  return loadNeeds(records, fetchBare);
}

/** Loads paths such as `comments.author`, with one query for each step. */
export async function preload(
  records: readonly AnyRecord[],
  paths: readonly string[],
): Promise<void> {
  const [first] = records;
  if (!first) return;
  for (const [name, below] of byFirstStep(memberPaths(stateOf(first).definition, paths))) {
    const found = await loadAssociation(records, name, fetchBare);
    if (below.length > 0) await preload(found, below);
    await loadForRules(found);
  }
}

/** Whether the association leads from one tenant's record to another that has a tenant too. */
export function staysInTenant({ tenant }: Definition, association: Association): boolean {
  return !!tenant && definitionOf(targetOf(association)).tenant?.name === tenant.name;
}

/**
 * The problem with these ids, if there is one. A hidden record is as unknown as a missing one, and
 * so is a record of another tenant than that of `holder`, which is to refer to them.
 */
export async function unknownIds(
  association: Association,
  ids: readonly unknown[],
  holder?: State,
): Promise<string | undefined> {
  if (ids.length === 0) return undefined;
  const definition = definitionOf(targetOf(association));
  const { tenant, table } = definition;
  let selection = new Selection(definition).filter(withKeys(definition, ids));
  // Inside a tenant, the scope sees to that.
  if (holder && tenant?.isLifted && staysInTenant(holder.definition, association)) {
    const [column, id] = [`${table}.${tenant.column}`, holder.read(tenant.column)];
    selection = selection.filter(
      matching(() =>
        id === null ? sql`${sql.ref(column)} is null` : sql`${sql.ref(column)} = ${id}`,
      ),
    );
  }
  // An app may narrow a shared model inside a tenant, as it does its users to the members. That is
  // no concern of other shared records, such as a user's sessions.
  const areBothShared = !!holder && !holder.definition.tenant && !tenant;
  const found = await (areBothShared ? acrossTenants(() => selection.count()) : selection.count());
  return found < ids.length ? 'must exist' : undefined;
}
