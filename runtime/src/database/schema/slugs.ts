import { type SqlBool, sql } from 'kysely';
import { slugify } from '../../kernel/text/slugs.ts';
import { db, dialect } from '../connection.ts';
import type { Row } from '../rows.ts';

// Finds slugs that no row has. It reads the table itself, so rows that access rules hide count too.

const BATCH = 500;
const MOST_CANDIDATES = 20_000;

/** The rows among which a slug is unique: those with these values in these columns. */
export type Group = readonly (readonly [column: string, value: unknown])[];

export interface SlugRequest {
  /** The slug that is wanted. */
  base: string;
  /** One that the row has now, and so may keep. */
  own?: unknown;
}

async function storedAmong(
  { table, column }: { table: string; column: string },
  group: Group,
  candidates: readonly string[],
): Promise<string[]> {
  const tests = group.map(([name, value]) =>
    value === null ? sql`${sql.id(name)} is null` : sql`${sql.id(name)} = ${value}`,
  );
  const isCandidate = dialect().isAmong(sql.id(column), dialect().list(candidates));
  const condition = sql<SqlBool>`${sql.join([isCandidate, ...tests], sql` and `)}`;
  const { rows } = await sql<{ slug: string }>`
    select ${sql.id(column)} as slug from ${sql.id(table)} where ${condition}`.execute(db());
  return rows.map(({ slug }) => slug);
}

/**
 * For each request, the first of `base`, `base-2`, `base-3` and so on that is free. `reserved` are
 * about to be written. The caller keeps others from choosing at the same time.
 */
export async function freeSlugs(
  place: { table: string; column: string },
  group: Group,
  requests: readonly SlugRequest[],
  reserved: readonly unknown[] = [],
): Promise<string[]> {
  const slugs: string[] = [];
  const given = new Set(reserved);
  const waiting = new Map<string, number[]>();
  for (const [index, { base }] of requests.entries())
    waiting.set(base, [...(waiting.get(base) ?? []), index]);
  // Each round looks further ahead, so that a title which thousands of rows share takes few queries.
  for (let [first, count] = [1, 4]; waiting.size > 0; ) {
    const candidatesFor = (base: string): string[] =>
      Array.from({ length: count }, (_none, step) =>
        first + step === 1 ? base : `${base}-${first + step}`,
      );
    const stored = new Set(
      await storedAmong(place, group, [...waiting.keys()].flatMap(candidatesFor)),
    );
    for (const [base, indexes] of waiting) {
      for (const slug of candidatesFor(base)) {
        const [index] = indexes;
        if (index === undefined) break;
        if (given.has(slug) || (stored.has(slug) && slug !== requests[index]?.own)) continue;
        slugs[index] = slug;
        given.add(slug);
        indexes.shift();
      }
      if (indexes.length === 0) waiting.delete(base);
    }
    first += count;
    count = Math.min(count * 8, Math.ceil(MOST_CANDIDATES / waiting.size));
  }
  return slugs;
}

/** Gives each row that has none a slug from its column `source`, in the order of their ids. */
export async function fillSlugs(
  place: { table: string; column: string },
  source: string,
  within: readonly string[],
): Promise<void> {
  const [table, column] = [sql.id(place.table), sql.id(place.column)];
  const [index, shared] = [sql.id('railsish_filling_slugs'), within.map((name) => sql.id(name))];
  // The column's own index comes only after its values.
  await sql`create index ${index} on ${table} (${sql.join([column, ...shared])})`.execute(db());
  for (let after: unknown; ; ) {
    const { rows } = await sql<Row>`
      select ${sql.join([sql`id`, sql.id(source), sql`${column} is null as railsish_is_empty`, ...shared])} from ${table}
      ${after === undefined ? sql`` : sql`where id > ${after}`} order by id limit ${sql.lit(BATCH)}`.execute(
      db(),
    );
    if (rows.length === 0) break;
    after = rows.at(-1)?.id;
    const empty = rows.filter((row) => row.railsish_is_empty);
    const groupOf = (row: Row): Group => within.map((name) => [name, row[name]]);
    for (const [group, members] of inGroups(empty, groupOf)) {
      const requests = members.map((row) => ({ base: slugify(String(row[source] ?? '')) }));
      const slugs = await freeSlugs(place, group, requests);
      const cases = members.map(({ id }, position) => sql`when ${id} then ${slugs[position]}`);
      await sql`update ${table} set ${column} = case id ${sql.join(cases, sql` `)} end
        where id in (${sql.join(members.map(({ id }) => id))})`.execute(db());
    }
  }
  await sql`drop index ${index}`.execute(db());
}

export function inGroups<T>(items: readonly T[], groupOf: (item: T) => Group): [Group, T[]][] {
  const groups = new Map<string, [Group, T[]]>();
  for (const item of items) {
    const group = groupOf(item);
    const known = groups.get(JSON.stringify(group)) ?? [group, []];
    groups.set(JSON.stringify(group), known);
    known[1].push(item);
  }
  return [...groups.values()];
}
