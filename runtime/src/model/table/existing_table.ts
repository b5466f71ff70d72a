import {
  type AliasedExpression,
  type Expression,
  type RawBuilder,
  type SqlBool,
  sql,
} from 'kysely';
import { dialect } from '../../database/connection.ts';
import type { Row } from '../../database/rows.ts';
import { isStorable } from '../fields/casts.ts';
import type { Column } from '../fields/column.ts';
import { idList, isAmong } from '../query/expressions.ts';
import { type Condition, matching, selectFrom } from '../query/filter.ts';
import type { Key } from '../record.ts';
import { aliasFor, type TableMapping } from './mapping.ts';

/** Past this, comparing each part of each key would nest too deep for SQLite. */
const MOST_SPELT_OUT = 200;
const PLAIN_KEYS: readonly string[] = ['integer', 'string', 'text', 'uuid', 'enum', 'decimal'];

/**
 * A table that has names, a key or types of its own. Queries read it through a subquery that
 * has the model's names, which both databases flatten, so its indexes count. Only writes need the real ones.
 */
export class ExistingTable implements TableMapping {
  readonly isExisting = true;
  readonly name: string;
  readonly #alias: string;
  readonly #columns: ReadonlyMap<string, Column>;
  readonly #stored: readonly string[];
  readonly key: readonly string[];

  constructor(
    table: string,
    columns: ReadonlyMap<string, Column>,
    stored: readonly string[],
    key: readonly string[],
  ) {
    this.name = table;
    this.#alias = aliasFor(table);
    this.#columns = columns;
    this.#stored = stored;
    this.key = key;
  }

  get hasEncodedKey(): boolean {
    return (
      this.key.length > 1 ||
      this.key.some((name) => !PLAIN_KEYS.includes(this.#columns.get(name)?.type ?? ''))
    );
  }

  columnOf(name: string): string {
    return this.#columns.get(name)?.options.column ?? name;
  }

  fieldOf(column: string): string | undefined {
    return this.#stored.find(
      (name) =>
        this.columnOf(name).toLowerCase() === column.toLowerCase() &&
        (name !== 'id' || this.key.includes(name)),
    );
  }

  id(): RawBuilder<unknown> {
    const [first] = this.key;
    if (!first) return sql`cast(null as text)`;
    if (!this.hasEncodedKey) return this.#own(first);
    const parts = this.key.map((name) => {
      const own = this.#own(name);
      if (this.#columns.get(name)?.type !== 'binary')
        return sql`replace(replace(cast(${own} as text), '~', '~0'), ',', '~1')`;
      return dialect().asHex(own);
    });
    return sql`(${sql.join(parts, sql` || ',' || `)})`;
  }

  /** The table under the model's names. The parts of the key are there as they are stored too, as `_key0` and so on. */
  source(alias: string): AliasedExpression<Row, string> {
    const values = [
      sql`${this.id()} as id`,
      ...this.#stored
        .filter((name) => name !== 'id')
        .map((name) => sql`${this.#reading(name)} as ${sql.id(name)}`),
      ...this.key.map((name, index) => sql`${this.#own(name)} as ${sql.id(`_key${index}`)}`),
    ];
    return sql<Row>`(select ${sql.join(values)} from ${sql.id(this.name)})`.as(alias);
  }

  parseKey(text: string): Key | undefined {
    if (this.hasEncodedKey) return this.#partsOf(text) && text;
    const column = this.key.length > 0 ? this.#columns.get('id') : undefined;
    if (!column) return undefined;
    const values = column.matches(text);
    const value =
      values.find((each) => String(each) === column.unpadded(text)) ??
      (column.type === 'integer' ? undefined : values[0]);
    return typeof value === 'number' || typeof value === 'string' ? value : undefined;
  }

  keyOrder(): RawBuilder<unknown>[] {
    return this.key.map((_name, index) => sql.id(this.#alias, `_key${index}`));
  }

  comesAfter(row: Row): Condition {
    // A moment has lost its microseconds on the way here, but its text in the id has not.
    const spelt = dialect().hasStrictTypes && this.hasEncodedKey && this.#partsOf(row.id);
    const values = spelt || this.key.map((_name, index) => row[`_key${index}`]);
    return matching(() => sql`(${sql.join(this.keyOrder())}) > (${sql.join(values)})`);
  }

  targeting(condition: Expression<SqlBool>): RawBuilder<unknown> {
    const own = sql.join(this.key.map((name) => this.#own(name)));
    const rows = selectFrom(this.source(this.#alias)).selectAll().where(condition);
    return sql`(${own}) in (select ${sql.join(this.keyOrder())} from ${rows} as ${sql.id(this.#alias)})`;
  }

  hasKeyAmong(ids: readonly unknown[]): Expression<SqlBool> {
    const alias = this.#alias;
    if (!this.hasEncodedKey) return isAmong(`${alias}.id`, idList(ids));
    const keys = ids.map((id) => this.#partsOf(id)).filter((parts) => !!parts);
    if (keys.length > MOST_SPELT_OUT)
      return isAmong(`${alias}.id`, idList(ids.filter((id) => this.#partsOf(id))));
    const equals = (part: unknown, index: number): RawBuilder<unknown> => {
      // A column of SQLite's with no type does not take the text of a number for the number.
      const spellings =
        !dialect().hasStrictTypes &&
        String(Number(part)) === part &&
        Number.isFinite(Number(part)) &&
        !this.#columns.get(this.key[index] ?? '')?.isText
          ? [part, Number(part)]
          : [part];
      return sql`${this.keyOrder()[index]} in (${sql.join(spellings)})`;
    };
    const each = keys.map((parts) => sql`(${sql.join(parts.map(equals), sql` and `)})`);
    return each.length > 0 ? sql`(${sql.join(each, sql` or `)})` : sql`1 = 0`;
  }

  /** Gives nothing for what is no id of this table. */
  #partsOf(id: unknown): unknown[] | undefined {
    const texts = typeof id === 'string' && isStorable(id) ? id.split(',') : [];
    const parts = texts.map((text, index) => {
      const column = this.#columns.get(this.key[index] ?? '');
      const part = text.replaceAll('~1', ',').replaceAll('~0', '~');
      if (column?.type === 'binary')
        return /^([\da-f]{2})*$/.test(part) ? Buffer.from(part, 'hex') : undefined;
      const fits =
        !dialect().hasStrictTypes ||
        (column?.type === 'integer'
          ? String(column.matches(part)[0]) === part
          : column?.matches(part).length);
      return fits ? part : undefined;
    });
    return parts.length === this.key.length && !parts.includes(undefined) ? parts : undefined;
  }

  #own(name: string): RawBuilder<unknown> {
    return sql.id(this.columnOf(name));
  }

  #reading(name: string): RawBuilder<unknown> {
    const [own, column] = [this.#own(name), this.#columns.get(name)];
    if (column?.options.lookUpIn) {
      const [table, key] = column.options.lookUpIn;
      const [theirs, ours] = [sql.id('_referred', key), sql.id(this.name, this.columnOf(name))];
      return sql`coalesce((select ${theirs} from ${sql.id(table)} as _referred where ${theirs} = ${ours}), ${own})`;
    }
    if (column?.type === 'text' && column.options.readOnly) return dialect().asPlain(own);
    return column?.spec.isZoneless ? dialect().asUtc(own) : own;
  }
}
