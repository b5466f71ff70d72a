// One run of `db:sample`: every model, in one transaction. A multi-tenant app is filled in stages:
// first what all tenants share, and then the records of each tenant, inside that tenant.
import { describeModel, tenancyOf, withoutSideEffects } from '../../extend.ts';
import { transaction, unrestricted } from '../../index.ts';
import { Filling, type FillReport } from './filling.ts';
import type { SampleOptions } from './options.ts';
import { type AnyClass, isAssociation, type Plan } from './plan.ts';

const TENANTS = 3;
const MEMBERS_PER_TENANT = 5;

type Counts = ReadonlyMap<AnyClass, number>;

/** The models that belong to a tenant, and those that need one of their records. */
function filledInTenants(plans: readonly Plan[]): Plan[] {
  const inside = new Set(plans.filter(({ tenant, isMembership }) => tenant && !isMembership));
  // The loop also visits what it adds.
  for (const { model } of inside)
    for (const plan of plans)
      if (
        plan.fields.filter(isAssociation).some((each) => each.isRequired && each.target === model)
      )
        inside.add(plan);
  return [...inside];
}

/** The part of `count` that the tenant at this position gets. */
function shareOf(count: number, position: number, tenants: number): number {
  return Math.floor(count / tenants) + Number(position < count % tenants);
}

function merged(reports: readonly FillReport[], shared: ReadonlySet<string>): FillReport {
  const models = new Map<string, FillReport['models'][number]>();
  for (const { name, added, total } of reports.flatMap((report) => report.models)) {
    const before = models.get(name) ?? { added: 0, total: 0 };
    const others = shared.has(name) ? 0 : before.total;
    models.set(name, { name, added: before.added + added, total: others + total });
  }
  const notes = new Set(reports.flatMap((report) => report.notes));
  return { models: [...models.values()], notes: [...notes], login: reports[0]?.login };
}

async function fillInStages(
  options: SampleOptions,
  counts: Counts,
  plans: readonly Plan[],
): Promise<FillReport> {
  const { model, tenant: key } = plans.find(({ tenant }) => tenant) ?? {};
  const tenancy = model && tenancyOf(model);
  if (!key || !tenancy) return new Filling(options, counts).fill(plans);

  const inside = filledInTenants(plans);
  const shared = plans.filter((plan) => !inside.includes(plan));
  const wanted = counts.get(key.target) ?? Math.min(options.count, TENANTS);
  const members = Math.min(options.count, wanted * MEMBERS_PER_TENANT);
  const first = new Filling(
    options,
    new Map([
      ...shared.flatMap((plan) => (plan.isMembership ? [[plan.model, members] as const] : [])),
      [key.target, wanted],
      ...counts,
    ]),
    { tenantModel: key.target },
  );
  const reports = [await tenancy.acrossAll(() => first.fill(shared))];

  const tenants = await describeModel(key.target).query().order('id').all();
  const most = Math.max(options.count, ...counts.values());
  for (const [position, tenant] of tenants.slice(0, most).entries()) {
    const share = (count: number): number => shareOf(count, position, tenants.length);
    const filling = new Filling(
      // Another seed, or every tenant would get the same records.
      { ...options, count: share(options.count), seed: options.seed + (position + 1) * 1_000_003 },
      new Map([...counts].map(([each, count]) => [each, share(count)])),
      { demo: first.demo },
    );
    reports.push(await tenancy.with(tenant, () => filling.fill(inside, shared)));
  }
  return merged(reports, new Set(plans.flatMap(({ tenant, model }) => (tenant ? [] : model.name))));
}

export function fillApp(
  options: SampleOptions,
  counts: Counts,
  plans: readonly Plan[],
): Promise<FillReport> {
  return withoutSideEffects(() =>
    unrestricted(() => transaction(() => fillInStages(options, counts, plans))),
  );
}
