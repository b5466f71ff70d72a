// Finds the records that a field can refer to, and names them so that no two look the same.
import { type Expression, type SqlBool, sql } from 'kysely';
import { dialect } from '../../database/connection.ts';
import { composed, isAscii } from '../../kernel/text/unicode.ts';
import { readableOnAll } from '../../model/access/field_checks.ts';
import { definitionOf } from '../../model/definition.ts';
import { type AnyModel, Model, type ModelClass } from '../../model/model.ts';
import { containing } from '../../model/query/expressions.ts';
import { matching } from '../../model/query/filter.ts';
import { Query } from '../../model/query/query.ts';
import { detailColumns, detailOf } from './details.ts';

const MOST_WORDS = 8;

export interface Choice {
  id: string;
  label: string;
  detail: string;
}

export interface Search {
  /** The search term. If it is empty, the first records are returned. */
  term: string;
  limit: number;
  /** The ids that are already selected, which need labels even if they do not match. */
  chosen?: readonly unknown[];
}

export interface Found {
  chosen: Choice[];
  /** The best match first. */
  matches: Choice[];
  hasMore: boolean;
}

/**
 * Selects only the id and the label columns, unless a custom `toString` or an access rule may need
 * other columns.
 */
function forNaming(query: Query<AnyModel>): Promise<AnyModel[]> {
  const labels = definitionOf(query.model).labelColumns();
  const isPlain =
    Reflect.get(query.model, 'prototype').toString === Model.prototype.toString &&
    labels.every((name) => readableOnAll(query.model, name));
  return isPlain ? query.bare([...new Set(['id', ...labels])]) : query.all();
}

/** The longest first, since it rules out the most rows. */
function wordsOf(term: string): string[] {
  const words = new Set(term.match(/[^\s,]+/g) ?? (term ? [term] : []));
  return [...words].sort((a, b) => b.length - a.length).slice(0, MOST_WORDS);
}

function escaped(text: string): string {
  return text.replace(/[%_!]/g, '!$&');
}

/** LIKE ignores case only for ASCII, but is several times faster than a Unicode-aware pattern. */
function like(column: string, pattern: string): Expression<SqlBool> {
  return sql`${dialect().caseless(sql.ref(column))} like ${pattern.toLowerCase()} escape '!'`;
}

/**
 * LIKE first finds the rows with the word's ASCII characters. Only those get the slower test for
 * its other letters.
 */
function hasWord(columns: readonly string[], word: string): Expression<SqlBool> {
  const pattern = `%${escaped(composed(word)).replace(/\P{ASCII}+/gu, '%')}%`;
  const tests = columns.map((column) =>
    isAscii(word)
      ? like(column, pattern)
      : sql`(${like(column, pattern)} and ${containing([column], word)})`,
  );
  return sql`(${sql.join(tests, sql` or `)})`;
}

function isNamed(column: string, term: string): Expression<SqlBool> {
  if (isAscii(term)) return like(column, escaped(term));
  const lower = term.toLowerCase();
  const usualCases = [
    term,
    lower,
    term.toUpperCase(),
    lower.replace(/(?<!\S)\S/gu, (first) => first.toUpperCase()),
  ];
  return sql`cast(${sql.ref(column)} as text) in (${sql.join(usualCases)})`;
}

function withoutRepeats(records: readonly AnyModel[]): AnyModel[] {
  return [...new Map(records.map((record) => [String(record.id), record])).values()];
}

/**
 * Finds the record with this id, then those with exactly this name, then those with all the words.
 * Each query reads one row past `limit`, to tell whether there are more.
 */
async function search(
  model: ModelClass,
  { term, limit }: Search,
  details: readonly string[],
): Promise<AnyModel[]> {
  const first = new Query(model).limit(limit + 1);
  if (!term) return forNaming(first);
  const byId = await forNaming(first.where({ id: term.replace(/^#/, '') }));
  if (byId.length > 0 && term.startsWith('#')) return byId;

  const definition = definitionOf(model);
  const qualified = (name: string): string => `${definition.table}.${name}`;
  const labels = definition.labelColumns().filter((name) => readableOnAll(model, name));
  const columns = [...labels, ...details].map(qualified);
  if (columns.length === 0 || term.includes('\0')) return byId;
  const withWords = wordsOf(term).reduce(
    (query, word) => query.whereFilter(matching(() => hasWord(columns, word))),
    first,
  );
  const byWords = await forNaming(withWords);
  // Otherwise no search could bring up "Ann" from behind a hundred "Anna"s.
  const [label] = labels;
  const byName =
    label && byWords.length > limit
      ? await forNaming(first.whereFilter(matching(() => isNamed(qualified(label), term))))
      : [];
  const isExact = (record: AnyModel): boolean =>
    String(record).toLowerCase() === term.toLowerCase();
  return withoutRepeats([...byId, ...byName, ...byWords.filter(isExact), ...byWords]);
}

function repeated<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  const counts = new Map<string, number>();
  for (const key of items.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  return items.filter((item) => counts.get(keyOf(item)) !== 1);
}

async function readDetails(
  model: ModelClass,
  records: readonly AnyModel[],
  columns: readonly string[],
  term: string,
): Promise<Map<string, string>> {
  if (records.length === 0 || columns.length === 0) return new Map();
  const whole = await new Query(model).where({ id: records.map(({ id }) => id) }).all();
  const words = wordsOf(term);
  return new Map(whole.map((record) => [String(record.id), detailOf(record, columns, words)]));
}

/**
 * Finds the records to offer. A record gets details if it was found by a search, or if another has
 * the same label. If the details are the same too, its id is added.
 */
export async function findChoices(model: ModelClass, wanted: Search): Promise<Found> {
  const { term, limit, chosen: ids = [] } = wanted;
  const searched = term ? await detailColumns(model) : undefined;
  const all = await search(model, wanted, searched ?? []);
  const matches = all.slice(0, limit);
  const chosen = ids.length > 0 ? await forNaming(new Query(model).where({ id: ids })) : [];

  const records = withoutRepeats([...chosen, ...matches]);
  const detailed = withoutRepeats([...(term ? matches : []), ...repeated(records, String)]);
  const columns = searched ?? (detailed.length > 0 ? await detailColumns(model) : []);
  const details = await readDetails(model, detailed, columns, term);
  const detail = (record: AnyModel): string => details.get(String(record.id)) ?? '';
  for (const record of repeated(records, (each) => `${each}\n${detail(each)}`))
    details.set(String(record.id), [detail(record), `#${record.id}`].filter(Boolean).join(', '));

  const choiceOf = (record: AnyModel): Choice => ({
    id: String(record.id),
    label: String(record),
    detail: detail(record),
  });
  return {
    chosen: chosen.map(choiceOf),
    matches: matches.map(choiceOf),
    hasMore: all.length > limit,
  };
}
