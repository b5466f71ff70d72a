// What is worked out about a model before any of its records is made.
import { describeInputs, describeModel, type InputInfo } from '../../extend.ts';
import type { AnyModel, ModelClass } from '../../index.ts';

export type AnyClass = ModelClass<AnyModel>;
/** By the name of the field. */
export type Values = Record<string, unknown>;

export interface Association extends InputInfo {
  readonly target: AnyClass;
}

/** A list of rows inside a record. Its plan leaves out the fields that the parent decides. */
export interface RowsPlan {
  readonly name: string;
  readonly plan: Plan;
}

export interface Plan {
  readonly model: AnyClass;
  /** The class's name in snake case, which the choice of values looks at. */
  readonly noun: string;
  /** Every field that can be assigned, including those that are overridden. */
  readonly fields: readonly InputInfo[];
  // These three leave out the fields that the app overrides.
  readonly columns: readonly InputInfo[];
  readonly references: readonly Association[];
  readonly links: readonly Association[];
  readonly rows: readonly RowsPlan[];
  readonly overrides: Values;
  readonly uniques: readonly (readonly InputInfo[])[];
  /** The fields that name a record on pages, which are never left empty. */
  readonly labels: readonly string[];
  /** The field that the model passes to `belongsToTenant`. */
  readonly tenant: Association | undefined;
  /** Whether its records say which users are in a tenant. */
  readonly isMembership: boolean;
  /** Whether its records are users who can log in. */
  readonly isAccount: boolean;
  readonly hasCallbacks: boolean;
  readonly isReadOnly: boolean;
  readonly hasGeneratedUuid: boolean;
}

export function isAssociation(field: InputInfo): field is Association {
  return field.target !== undefined;
}

/** A reference can be given as `author` or as `author_id`. */
export function isGiven({ name, key, oneOf }: InputInfo, values: Values): boolean {
  // Another member of a `belongsToOneOf` leaves this one no choice.
  if (oneOf?.members.some((member) => values[member] || values[`${member}_id`])) return true;
  if (oneOf && values[oneOf.name] !== undefined) return true;
  return values[name] !== undefined || values[key] !== undefined;
}

export function snakeCase(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
}

/** `only` names the fields to plan for, if not all. */
export function planFor(
  model: AnyClass,
  overridesOf: (model: AnyClass) => Values,
  only?: readonly string[],
): Plan {
  const { fields: all, uniques, hasCallbacks, isReadOnly } = describeInputs(model);
  const fields = all.filter(({ name }) => only?.includes(name) ?? true);
  const overrides = overridesOf(model);
  const info = describeModel(model);
  const tenant = fields.filter(isAssociation).find(({ isTenant }) => isTenant);
  const isMembership = !!tenant && /(^|_)member(ship)?$/.test(snakeCase(model.name));
  // Other records are made inside a tenant, which the model then sets.
  const isAutomatic = (field: InputInfo): boolean =>
    field.isSequence || field.isSlug || (field.isTenant && !isMembership);
  const generated = fields.filter((field) => !isGiven(field, overrides) && !isAutomatic(field));
  const associations = generated.filter(isAssociation);
  return {
    model,
    noun: snakeCase(model.name),
    fields,
    columns: generated.filter(({ kind }) => kind === 'column'),
    references: associations.filter(({ kind }) => kind === 'belongsTo'),
    links: associations.filter(({ kind }) => kind === 'manyToMany'),
    rows: info.rows.map(({ name, target, fields: own }) => ({
      name,
      plan: planFor(
        target,
        overridesOf,
        own.map((field) => field.name),
      ),
    })),
    overrides,
    uniques: uniques
      .map((names) => fields.filter(({ name }) => names.includes(name)))
      .filter((set) => !set.some(({ isSequence, isSlug }) => isSequence || isSlug))
      .map((set) => set.filter((field) => !isAutomatic(field)))
      .filter((set) => set.length > 0),
    tenant,
    isMembership,
    labels: info.labels,
    isAccount: fields.some(({ name, role }) => name === 'password' && role === 'virtual'),
    hasCallbacks,
    isReadOnly,
    hasGeneratedUuid:
      info.field('id')?.type === 'uuid' && !fields.some(({ name }) => name === 'id'),
  };
}

/** Sessions, tokens and the like. The name alone is not enough: a conference has sessions too. */
export function holdsCredentials({ noun, fields }: Plan): boolean {
  return (
    /(^|_)(token|session|key|code|credential|invitation|passkey|factor|identity)$/.test(noun) &&
    fields.some(({ name }) => /(^|_)(digest|token|secret|hash|public_key|issuer)$/.test(name))
  );
}

function targetsOf(
  { fields, model, rows }: Plan,
  isWanted: (field: InputInfo) => boolean,
): AnyClass[] {
  return [...fields, ...rows.flatMap(({ plan }) => plan.fields)]
    .filter(isAssociation)
    .filter((field) => field.target !== model && isWanted(field))
    .map(({ target }) => target);
}

/** Each model after those that it refers to. In a cycle, an optional reference is the one that has to wait. */
export function inFillingOrder(plans: readonly Plan[]): Plan[] {
  const waiting = plans.toSorted((one, other) => Number(other.isAccount) - Number(one.isAccount));
  const ordered: Plan[] = [];
  const firstReady = (isWanted: (field: InputInfo) => boolean): Plan | undefined =>
    waiting.find((plan) =>
      targetsOf(plan, isWanted).every((target) => !waiting.some(({ model }) => model === target)),
    );
  for (let [first] = waiting; first; [first] = waiting) {
    const next =
      firstReady(() => true) ??
      firstReady(({ isRequired, oneOf }) => isRequired || !!oneOf?.isRequired) ??
      firstReady(({ isRequired }) => isRequired) ??
      first;
    ordered.push(...waiting.splice(waiting.indexOf(next), 1));
  }
  return ordered;
}
