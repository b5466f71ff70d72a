// What is filled in once every model has its records: the references that close a cycle, and many-to-many links.
import { db, sql } from '../../index.ts';
import { seedFor } from './drafting.ts';
import type { Draft } from './model_drafts.ts';
import { type ModelFilling, saveAs } from './model_filling.ts';
import type { SampleOptions } from './options.ts';
import type { Association } from './plan.ts';
import { chooseLinks, type Stock } from './references.ts';
import { Subject } from './values/subject.ts';

const LINKS_PER_STATEMENT = 1000;

/** Saves each record with its value in the field. A record that validation then refuses keeps what it had. */
async function update(
  { plan }: ModelFilling,
  stock: Stock,
  { name }: Association,
  values: ReadonlyMap<Draft, unknown>,
): Promise<void> {
  const drafts = [...values.keys()];
  for (const [{ record }, value] of values) record.assign({ [name]: value });
  for (const batch of plan.hasCallbacks ? drafts.map((draft) => [draft]) : [drafts]) {
    const records = batch.map(({ record }) => record);
    for (const record of await saveAs(batch[0]?.owner ?? stock.demo, records))
      await record.reload();
  }
}

async function insertLinks(
  join: NonNullable<Association['join']>,
  pairs: unknown[][],
): Promise<void> {
  for (let start = 0; start < pairs.length; start += LINKS_PER_STATEMENT) {
    const rows = pairs
      .slice(start, start + LINKS_PER_STATEMENT)
      .map((pair) => sql`(${sql.join(pair)})`);
    await sql`insert into ${sql.id(join.table)} (${sql.id(join.own)}, ${sql.id(join.other)})
      values ${sql.join(rows)} on conflict do nothing`.execute(db());
  }
}

/** `postponed` are the optional references whose model had no records yet when these were made. */
export async function linkRecords(
  options: SampleOptions,
  filling: ModelFilling,
  stock: Stock,
  postponed: readonly Association[],
): Promise<void> {
  const { plan, saved } = filling;
  const subject = new Subject(options.faker, plan.noun, 0, 0);
  // A link that is a model of its own has been filled like any other model.
  for (const field of [...postponed, ...plan.links.filter(({ join }) => join)]) {
    seedFor(options, plan, field.name);
    const chosen = saved.flatMap((draft) => {
      if (draft.linked.includes(field.name)) return [];
      const candidates = stock.poolOf(field.target).openTo(draft.owner);
      const others = chooseLinks(subject, candidates, 0).filter((other) => other !== draft.record);
      return others.length > 0 ? [[draft, others] as const] : [];
    });
    if (field.join && !plan.hasCallbacks)
      await insertLinks(
        field.join,
        chosen.flatMap(([{ record }, others]) => others.map(({ id }) => [record.id, id])),
      );
    else
      await update(
        filling,
        stock,
        field,
        new Map(chosen.map(([draft, others]) => [draft, field.join ? others : others[0]])),
      );
  }
}
