// The rows inside a record are made along with it, so that its validations and totals see them.
import { presetUuid } from '../../extend.ts';
import type { AnyModel } from '../../index.ts';
import { Attempts, buildRecord, columnValues } from './drafting.ts';
import type { Plan, RowsPlan, Values } from './plan.ts';
import { chooseParents, type Stock } from './references.ts';
import { Subject } from './values/subject.ts';

const MOST_ROWS = 4;
/** From this attempt on, every second one has a single row, which no other can clash with. */
const FIRST_SINGLE_ATTEMPT = 5;

/** The attempts at one row. They know which of its fields validation has objected to in any row. */
export function attemptsAtRow(outer: Attempts, { name }: RowsPlan, place: number): Attempts {
  const attempts = new Attempts(outer.index * MOST_ROWS + place);
  attempts.number = outer.number;
  for (const key of outer.refused) {
    const [list, , field] = key.split('.');
    if (list === name && field) attempts.refused.add(field);
  }
  return attempts;
}

async function draftRow(
  subject: Subject,
  plan: Plan,
  attempts: Attempts,
  stock: Stock,
  owner: AnyModel | undefined,
): Promise<AnyModel> {
  const { faker, createdAt } = subject;
  const serial = attempts.number > 0 ? attempts.serial : undefined;
  const values: Values = columnValues(subject, plan, attempts, {}, serial);
  for (const [name, { record }] of chooseParents(subject, plan, attempts, stock, new Map(), owner))
    values[name] = record;
  const context = { index: attempts.index, createdAt: new Date(createdAt) };
  const row = await buildRecord(plan, values, context);
  if (plan.hasGeneratedUuid) presetUuid(row, faker.string.uuid({ version: 7, refDate: createdAt }));
  return row;
}

/** Gives a new record one to four rows in each of its lists. */
export async function addRows(
  { faker, createdAt, today }: Subject,
  { rows }: Plan,
  draft: { record: AnyModel; attempts: Attempts; owner: AnyModel | undefined },
  stock: Stock,
): Promise<void> {
  const { record, attempts, owner } = draft;
  const isSingle = attempts.number >= FIRST_SINGLE_ATTEMPT && attempts.number % 2 === 1;
  for (const list of rows) {
    const made: AnyModel[] = [];
    const count = isSingle ? 1 : faker.number.int({ min: 1, max: MOST_ROWS });
    for (let place = 0; place < count; place += 1) {
      const subject = new Subject(faker, list.plan.noun, createdAt, today);
      made.push(
        await draftRow(subject, list.plan, attemptsAtRow(attempts, list, place), stock, owner),
      );
    }
    record.assign({ [list.name]: made });
  }
}

/** The saved rows of a record. */
export function rowsOf(record: AnyModel, { name }: RowsPlan): readonly AnyModel[] {
  return Reflect.get(record, name);
}
