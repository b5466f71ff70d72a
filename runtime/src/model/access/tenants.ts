import type { Row } from '../../database/rows.ts';
import { scope, within } from '../../kernel/scope.ts';
import { SetupError } from '../../kernel/settings.ts';
import type { AnyRecord, Key, RecordClass } from '../record.ts';

// What the rest of the runtime needs to know about tenants. Apps use tenancy.ts.

/** One call of `tenancy()`. */
export interface TenantKind {
  readonly model: RecordClass;
  get(): AnyRecord | undefined;
  with<R>(tenant: AnyRecord | undefined, work: () => R): R;
  isReadOnly(tenant: AnyRecord): boolean;
}

/** By name. The name is also that of the models' reference, and of their scope. */
export const tenantKinds = new Map<string, TenantKind>();

/** Runs `work` without the scope of any tenant. */
export function acrossTenants<T>(work: () => T): T {
  if (tenantKinds.size === 0) return work();
  return within({ lifted: new Set([...(scope().lifted ?? []), ...tenantKinds.keys()]) }, work);
}

/** The current tenants' ids, under the names that paths have for them, such as `team_id`. */
export function tenantParameters(): Row {
  const parameters: Row = {};
  for (const [name, kind] of tenantKinds) {
    const tenant = kind.get();
    if (tenant) parameters[`${name}_id`] = String(tenant.id);
  }
  return parameters;
}

/** The kind of tenant that this record is, if it is one. */
export function kindOfTenant(record: AnyRecord): TenantKind | undefined {
  return [...tenantKinds.values()].find(({ model }) => record instanceof model);
}

export function noTenantError(name: string, subject: string): Error {
  const variable = `current${tenantKinds.get(name)?.model.name}`;
  return new Error(
    `${subject}, but no ${name} is current. In a controller, add the filter that enters the ${name}. Elsewhere, use ${variable}.with(${name}, () => …) for one, or ${variable}.acrossAll(() => …) for all.`,
  );
}

/** The reference by which a model's records belong to a tenant. */
export class TenantKey {
  readonly name: string;
  readonly column: string;
  readonly #model: string;

  constructor(model: string, name: string) {
    this.#model = model;
    this.name = name;
    this.column = `${name}_id`;
  }

  /** It is looked up late, because the tenant's file may load after the model's. */
  get kind(): TenantKind {
    const kind = tenantKinds.get(this.name);
    if (kind) return kind;
    throw new SetupError(
      `${this.#model} calls belongsToTenant('${this.name}'), but the app has no tenancy of that name. Call tenancy('${this.name}', …) in the file of the model that ${this.name} refers to.`,
    );
  }

  get currentId(): Key | undefined {
    return this.kind.get()?.id;
  }

  /** Whether the code is working on all tenants. */
  get isLifted(): boolean {
    return scope().lifted?.has(this.name) ?? false;
  }

  /** Whether the code is working on neither one tenant nor all, so that a query would throw. */
  get isOutside(): boolean {
    return this.currentId === undefined && !this.isLifted;
  }

  /** Whether the current user may only read the current tenant's records. */
  get isReadOnly(): boolean {
    const { kind } = this;
    const tenant = kind.get();
    return !!tenant && !scope().unrestricted && kind.isReadOnly(tenant);
  }

  demandInside(): void {
    if (this.isOutside)
      throw noTenantError(this.name, `Each ${this.#model} belongs to one ${this.name}`);
  }
}
