import type { SqlBool } from 'kysely';
import { composed, describeModel, type FieldInfo, type ModelInfo } from '../../extend.ts';
import { type AnyModel, type ModelClass, sql } from '../../index.ts';

/** Well under the most parameters that either database takes in one statement. */
const BATCH = 1000;

/** The ids of a model's records by their names, as a form's select shows them. It knows the names that were loaded. */
export class Names {
  readonly label: string;
  readonly #model: ModelInfo;
  readonly #field: FieldInfo;
  readonly #ids = new Map<string, string[]>();
  #withSeparators: Promise<Set<string>> | undefined;
  #includeNumbers: Promise<boolean> | undefined;

  private constructor(model: ModelInfo, field: FieldInfo) {
    this.label = field.name;
    this.#model = model;
    this.#field = field;
  }

  /** Gives nothing unless the records are named by one column, which the user may read. */
  static of(model: ModelClass<AnyModel>): Names | undefined {
    const info = describeModel(model);
    const field = info.labels.length === 1 ? info.field(info.labels[0] ?? '') : undefined;
    return field?.readableOn() === 'all' ? new Names(info, field) : undefined;
  }

  /** Equal for two ways to type one name. */
  canonical(name: string): string {
    const text = composed(String(this.#field.cast(name.trim()).value ?? name));
    return this.#field.ignoresCase
      ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
      : text;
  }

  idsOf(name: string): readonly string[] {
    return this.#ids.get(name) ?? [];
  }

  /** Takes one query for many names, since a name's column seldom has an index. */
  async load(names: Iterable<string>): Promise<void> {
    const wanted = [...new Set(names)].filter((name) => !this.#ids.has(name));
    for (let start = 0; start < wanted.length; start += BATCH) {
      const batch = wanted.slice(start, start + BATCH);
      const found = await this.#find(batch);
      const unclaimed = new Set(found.keys());
      for (const name of batch) {
        this.#ids.set(name, found.get(this.canonical(name)) ?? []);
        unclaimed.delete(this.canonical(name));
      }
      // The database has matched more than the very text, as a column that ignores case does.
      for (const name of unclaimed.size > 0 ? batch : [])
        if (this.idsOf(name).length === 0)
          this.#ids.set(name, [...(await this.#find([name])).values()].flat());
    }
  }

  /** The names that have a comma or a semicolon in them. */
  withSeparators(): Promise<Set<string>> {
    const having = (mark: string): Promise<unknown[]> =>
      this.#model.query().search(mark, [this.label]).pluck(this.label);
    this.#withSeparators ??= Promise.all([having(','), having(';')]).then(
      (lists) => new Set(lists.flat().map((name) => composed(String(name)))),
    );
    return this.#withSeparators;
  }

  /** Whether some record is named by a number, as a room or a year is. */
  includeNumbers(): Promise<boolean> {
    const name = sql`cast(${sql.ref(`${this.#model.table}.${this.label}`)} as text)`;
    this.#includeNumbers ??= this.#model
      .query()
      .modify((select) =>
        select.where(sql<SqlBool>`${name} <> '' and ltrim(${name}, '0123456789') = ''`),
      )
      .exists();
    return this.#includeNumbers;
  }

  async #find(names: readonly string[]): Promise<Map<string, string[]>> {
    const found = new Map<string, string[]>();
    for (const record of await this.#model
      .query()
      .where({ [this.label]: names })
      .all()) {
      const name = this.canonical(String(Reflect.get(record, this.label)));
      // Two are enough to know that a name is ambiguous.
      found.set(name, [String(record.id), ...(found.get(name) ?? [])].slice(0, 2));
    }
    return found;
  }
}
