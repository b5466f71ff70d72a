// What a run has made of the database. The ledger keeps it, so `update` needs no connection, and names stay as they were.
import * as v from 'valibot';
import { Refusal } from '../../core/words/refusal.ts';

const [text, yes] = [v.string(), v.boolean()];
const texts = v.array(text);

const plannedModel = v.object({
  table: text,
  className: text,
  /** `invoice_line` */
  file: text,
  /** A view's name is a heading as it is. */
  isView: yes,
  /** `invoice_lines` */
  plural: text,
  access: v.picklist(['public', 'login', 'admin']),
  /** As the user asked. */
  isLocked: yes,
  /** What each column and relation is called. */
  names: v.record(text, text),
  /** The columns that `--not-secret` has named. */
  notSecret: v.optional(texts),
  hasKey: yes,
  isWritable: yes,
  canCreate: yes,
  /** The code of its parts. */
  fields: texts,
  options: texts,
  rules: texts,
  methods: texts,
  imports: v.array(v.object({ name: text, from: text })),
  /** The fields that a new record cannot do without. */
  required: texts,
  /** The code of a record that the table is known to take. */
  sample: v.optional(texts),
});

const plan = v.object({
  models: v.array(plannedModel),
  /** The join tables, with the column of the side that edits each. */
  joins: v.record(text, text),
  baseline: v.object({
    tables: texts,
    includes: texts,
    sqlite: texts,
    postgresql: v.optional(texts),
  }),
  /** For tables that appear later. */
  usual: v.pick(plannedModel, ['access', 'isLocked']),
  hasFrontPage: yes,
  /** The generators that it brought for sign-in, with their arguments. */
  signIn: v.array(texts),
});

export type PlannedModel = v.InferOutput<typeof plannedModel>;
export type Plan = v.InferOutput<typeof plan>;
export type Choices = Plan['usual'];

/** A word for each model, so that a diff of the ledger shows which one changed. */
export function planToWords({ models, ...rest }: Plan): string[] {
  return [rest, ...models].map((part) => JSON.stringify(part));
}

export function planFromWords(words: readonly string[]): Plan {
  try {
    const [rest, ...models] = words.map((word) => JSON.parse(word));
    return v.parse(plan, { ...rest, models });
  } catch {
    throw new Refusal(
      "The ledger's entry for from-database is damaged. Restore .railsish/ from version control.",
    );
  }
}
