// Making one unsaved record, and making it again in another way after validation has refused it.
import { crc32 } from 'node:zlib';
import type { InputInfo } from '../../extend.ts';
import type { AnyModel } from '../../index.ts';
import type { SampleOptions } from './options.ts';
import { isGiven, type Plan, type Values } from './plan.ts';
import { having, type Subject } from './values/subject.ts';
import { RARE, valueFor } from './values/value.ts';

const MOST_ATTEMPTS = 100;
/** From this attempt on, every second one leaves empty the optional fields that validation has objected to. */
export const FIRST_SPARSE_ATTEMPT = 20;
/** And from this one on, all optional fields. */
const FIRST_BARE_ATTEMPT = 50;
const SHARE_LEFT_EMPTY = 0.12;

const GRANTS_ACCESS = having('activated|active|enabled|confirmed|verified|approved');
const DENIES_ACCESS = having('blocked|banned|locked|disabled|suspended|deleted|deactivated');
const ADMIN = /^(is_?)?admin$/i;

/** The attempts at one record. */
export class Attempts {
  readonly index: number;
  /** Counted from 0. */
  number = 0;
  /** The fields that validation has objected to. */
  readonly refused = new Set<string>();
  /** How often each set of messages was given, so that the error can name the one that stood in the way. */
  readonly #refusals = new Map<string, { record: AnyModel; times: number }>();

  constructor(index: number) {
    this.index = index;
  }

  /** Notes the record's errors. Returns whether there is another attempt. */
  tryAgainAfter(record: AnyModel): boolean {
    const names = Object.keys(record.errors.toJSON());
    for (const name of names) this.refused.add(name);
    const known = this.#refusals.get(String(names)) ?? { record, times: 0 };
    this.#refusals.set(String(names), { ...known, times: known.times + 1 });
    this.number += 1;
    return this.number < MOST_ATTEMPTS;
  }

  /** A record with the errors that came up most often. */
  get usualRefusal(): AnyModel | undefined {
    return [...this.#refusals.values()].sort((one, other) => other.times - one.times)[0]?.record;
  }

  /** Whether this attempt has to fill an optional field, has to leave it empty, or may do either. */
  demandOn({ name }: InputInfo): 'fill' | 'empty' | undefined {
    const isSparse = this.number >= FIRST_SPARSE_ATTEMPT && this.number % 2 === 1;
    if (this.refused.has(name)) return isSparse ? 'empty' : 'fill';
    return isSparse && this.number >= FIRST_BARE_ATTEMPT ? 'empty' : undefined;
  }

  /** A number that no other record of the model is given in the same attempt. */
  get serial(): number {
    return (this.index + 1) * (this.number + 1);
  }
}

/** Each model has a random sequence of its own, so a change to one model leaves the values of the others as they were. */
export function seedFor(
  { faker, seed }: SampleOptions,
  { model }: Plan,
  ...position: (number | string)[]
): void {
  faker.seed(crc32([seed, model.name, ...position].join(' ')));
}

/** The values with which a user can log in. The demo user is an administrator, and the others are not. */
export function accountValues(plan: Plan, password: string, isDemo: boolean): Values {
  const values: Values = {};
  for (const { name, type, role, isRequired } of plan.isAccount ? plan.columns : []) {
    const isMoment = (type === 'datetime' || type === 'date') && !isRequired;
    if (name === 'password') values[name] = password;
    else if (role) continue;
    else if (type === 'boolean' && ADMIN.test(name)) values[name] = isDemo;
    else if (type === 'boolean' && GRANTS_ACCESS.test(name)) values[name] = true;
    else if (type === 'boolean' && DENIES_ACCESS.test(name)) values[name] = false;
    else if (isMoment && DENIES_ACCESS.test(name)) values[name] = null;
  }
  return values;
}

function isLeftAlone(subject: Subject, plan: Plan, field: InputInfo, attempts: Attempts): boolean {
  const { name, role, type, isRequired, hasDefault, isSetByApp } = field;
  if (isRequired && !hasDefault && !field.hasDatabaseDefault) return false;
  const demand = attempts.demandOn(field);
  if (demand) return demand === 'empty';
  if (role) return true;
  // Varied choices give the filters of a list something to find.
  if (type === 'enum' || type === 'boolean' || plan.labels.includes(name)) return false;
  if (isSetByApp || (hasDefault && name.endsWith('_count'))) return true;
  if (plan.isAccount && GRANTS_ACCESS.test(name)) return false;
  return subject.chance(RARE.test(name) ? 1 - SHARE_LEFT_EMPTY : SHARE_LEFT_EMPTY);
}

/** Values for the columns that `given` lacks. Those of unique fields are numbered if `serial` is set. */
export function columnValues(
  subject: Subject,
  plan: Plan,
  attempts: Attempts,
  given: Values,
  serial?: number,
): Values {
  const values: Values = {};
  for (const field of plan.columns) {
    if (isGiven(field, given) || confirmedBy(plan, field)) continue;
    if (isLeftAlone(subject, plan, field, attempts)) continue;
    const isUnique = serial !== undefined && plan.uniques.some((set) => set.includes(field));
    values[field.name] = valueFor(subject, field, isUnique ? serial : undefined);
  }
  return values;
}

/** For `password_confirmation`, that is `password`. */
function confirmedBy({ fields }: Plan, { name, role }: InputInfo): InputInfo | undefined {
  return role === 'virtual'
    ? fields.find((other) => `${other.name}_confirmation` === name)
    : undefined;
}

/** Builds the record, and applies the app's overrides to it. `fixed` comes before those. */
export async function buildRecord(
  plan: Plan,
  values: Values,
  context: { index: number; createdAt: Date },
  fixed: Values = {},
): Promise<AnyModel> {
  const record = new plan.model().assign({ ...values, ...fixed });
  for (const [name, override] of Object.entries(plan.overrides)) {
    const field = plan.fields.find((each) =>
      [each.name, each.key, each.oneOf?.name].includes(name),
    );
    if (field && isGiven(field, fixed)) continue;
    const value =
      typeof override === 'function' ? await override({ ...context, record }) : override;
    record.assign({ [name]: value });
  }
  for (const field of plan.columns) {
    const original = isGiven(field, fixed) ? undefined : confirmedBy(plan, field);
    if (original) record.assign({ [field.name]: Reflect.get(record, original.name) });
  }
  return record;
}
