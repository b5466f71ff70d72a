import { sql } from 'kysely';
import { dialect } from '../database/connection.ts';
import { isForeignKeyViolation, uniqueViolation } from '../database/errors.ts';
import { transaction } from '../database/transaction.ts';
import { type ContextValue, contextValue } from '../kernel/context.ts';
import { scope, within } from '../kernel/scope.ts';
import { assertKeys, SetupError } from '../kernel/settings.ts';
import { listed } from '../kernel/text/words.ts';
import { withoutScope } from './access/scopes.ts';
import { noTenantError, tenantKinds } from './access/tenants.ts';
import { appModels } from './app_models.ts';
import { definitionOf } from './definition.ts';
import type { AnyModel, ModelClass } from './model.ts';
import { Query } from './query/query.ts';
import type { Key } from './record.ts';
import { updateRows } from './write/statements.ts';

export interface TenancyOptions<T extends AnyModel> {
  /**
   * Loads the tenant for a job that was enqueued inside it. It runs as the job's user. If it throws
   * `RecordNotFound`, the job fails and is not retried. The default is the model's `find`.
   */
  load?(id: Key): Promise<T>;
  /** Whether the current user may only read this tenant's records. `unrestricted` overrides it. */
  isReadOnly?(tenant: T): boolean;
}

/**
 * Holds the current tenant, as `tenancy` returns it.
 *
 * @example
 * ```ts
 * class Shop extends model('shops', { name: string() }) {}
 * const currentShop: Tenancy<Shop> = tenancy('shop', Shop);
 *
 * currentShop.with(await Shop.find(1), () => console.log(currentShop.id));
 * ```
 */
export class Tenancy<T extends AnyModel> implements ContextValue<T> {
  readonly #name: string;
  readonly #value: ContextValue<T>;

  /** @internal */
  constructor(name: string, value: ContextValue<T>) {
    this.#name = name;
    this.#value = value;
  }

  /** Returns the current tenant, or `undefined` if there is none. */
  get(): T | undefined {
    return this.#value.get();
  }

  /** The current tenant's id. It throws if there is none. */
  get id(): T['id'] {
    const tenant = this.get();
    if (!tenant) throw noTenantError(this.#name, `The id of the ${this.#name} is needed`);
    return tenant.id;
  }

  /**
   * Enters a tenant for the rest of the current request. Call it in a filter, after checking that
   * the user may enter.
   */
  set(tenant: T | undefined): void {
    this.#value.set(tenant);
  }

  /** Runs `work` inside this tenant. It does not check that the user may enter. */
  with<R>(tenant: T | undefined, work: () => R): R {
    const lifted = new Set(scope().lifted);
    lifted.delete(this.#name);
    return within({ lifted }, () => this.#value.with(tenant, work));
  }

  /** Runs `work` on the records of all tenants. A new record then has to be given its tenant. */
  acrossAll<R>(work: () => R): R {
    return withoutScope(this.#name, () => this.#value.with(undefined, work));
  }

  /**
   * Gives this tenant all rows that have none, such as those from before their model called
   * `belongsToTenant`. It changes all of them or none, runs no callback and ignores access rules.
   * Returns the number of rows for each table.
   */
  async adoptRows(tenant: T): Promise<Map<string, number>> {
    const column = `${this.#name}_id`;
    const definitions = (await appModels())
      .map(definitionOf)
      .filter((definition) => definition.tenant?.name === this.#name);
    const counts = new Map<string, number>();
    await transaction(async () => {
      await dialect().deferForeignKeys();
      for (const definition of definitions) {
        if (counts.has(definition.table)) continue;
        const hasNone = sql<boolean>`${sql.id(column)} is null`;
        counts.set(
          definition.table,
          await updateRows(definition, { [column]: tenant.id }, hasNone),
        );
      }
    }).catch((error: unknown) => {
      throw this.#explained(error);
    });
    return counts;
  }

  #explained(error: unknown): unknown {
    const taken = uniqueViolation(error)?.filter((name) => name !== `${this.#name}_id`);
    const reason = taken
      ? `two records of the ${this.#name} would have the same ${listed(taken)}`
      : isForeignKeyViolation(error) && `some of them refer to records of another ${this.#name}`;
    return reason
      ? new SetupError(`No row was changed, because ${reason}. Correct those first.`, {
          cause: error,
        })
      : error;
  }
}

const holders = new Map<string, Tenancy<AnyModel>>();

/**
 * Returns the tenancy of a model that calls `belongsToTenant`, and `undefined` for any other model.
 *
 * @example
 * ```ts
 * const count = () => Post.count();
 * await (tenancyOf(Post)?.acrossAll(count) ?? count());
 * ```
 */
export function tenancyOf(model: ModelClass): Tenancy<AnyModel> | undefined {
  const { tenant } = definitionOf(model);
  return tenant && holders.get(tenant.name);
}

/**
 * Makes a model the tenant of a multi-tenant app, and returns the holder of the current tenant.
 * Other models then call `belongsToTenant(name)`. The `teams` generator writes this for you.
 *
 * Call it in the file of the tenant's model. Jobs run in the tenant in which they were enqueued,
 * and links fill the path parameter `NAME_id` with the current tenant's id.
 *
 * @example
 * ```ts
 * class Team extends model('teams', { name: string() }) {}
 * const currentTeam = tenancy('team', Team);
 *
 * class Invoice extends model('invoices', { team: belongsTo(() => Team, { required: true }) }) {
 *   static {
 *     this.belongsToTenant('team');
 *   }
 * }
 *
 * await currentTeam.with(await Team.find(1), () => Invoice.count()); // that team's invoices
 * await currentTeam.acrossAll(() => Invoice.count()); // all invoices
 * ```
 */
export function tenancy<T extends AnyModel>(
  name: string,
  model: ModelClass<T>,
  options: TenancyOptions<NoInfer<T>> = {},
): Tenancy<T> {
  assertKeys('tenancy()', options, ['load', 'isReadOnly']);
  const { load = (id) => new Query(model).find(id), isReadOnly = () => false } = options;
  const holder = new Tenancy(name, contextValue<T, Key>(name, { store: ({ id }) => id, load }));
  holders.set(name, holder);
  tenantKinds.set(name, {
    model,
    get: () => holder.get(),
    with: holder.with.bind(holder),
    isReadOnly,
  });
  return holder;
}
