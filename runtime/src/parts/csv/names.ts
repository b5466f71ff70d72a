import { type SqlBool, sql } from 'kysely';
import { composed } from '../../kernel/unicode.ts';
import { readableOnAll } from '../../model/access/field_checks.ts';
import { definitionOf } from '../../model/definition.ts';
import type { Column } from '../../model/fields/column.ts';
import { matching } from '../../model/query/filter.ts';
import { Query } from '../../model/query/query.ts';
import type { RecordClass } from '../../model/record.ts';
import { stateOf } from '../../model/state.ts';

/** Well under the most parameters that either database takes in one statement. */
const BATCH = 1000;

/** The ids of a model's records by their names, as a form's select shows them. It knows the names that were loaded. */
export class Names {
  readonly label: string;
  readonly #model: RecordClass;
  readonly #column: Column;
  readonly #ids = new Map<string, string[]>();
  #withSeparators: Promise<Set<string>> | undefined;
  #includeNumbers: Promise<boolean> | undefined;

  private constructor(model: RecordClass, label: string) {
    this.label = label;
    this.#model = model;
    this.#column = definitionOf(model).column(label);
  }

  /** Gives nothing unless the records are named by one column, which the user may read. */
  static of(model: RecordClass): Names | undefined {
    const [label, other] = definitionOf(model).labelColumns();
    return label && !other && readableOnAll(model, label) ? new Names(model, label) : undefined;
  }

  /** Equal for two ways to type one name. */
  canonical(name: string): string {
    return composed(String(this.#column.cast(name.trim()).value ?? name));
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
        const spellings = this.#column.matches(name).map(String);
        this.#ids.set(
          name,
          spellings.flatMap((each) => found.get(each) ?? []),
        );
        for (const each of spellings) unclaimed.delete(each);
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
      new Query(this.#model).search(mark, [this.label]).pluck(this.label);
    this.#withSeparators ??= Promise.all([having(','), having(';')]).then(
      (lists) => new Set(lists.flat().map((name) => composed(String(name)))),
    );
    return this.#withSeparators;
  }

  /** Whether some record is named by a number, as a room or a year is. */
  includeNumbers(): Promise<boolean> {
    const name = sql`cast(${sql.ref(`${definitionOf(this.#model).table}.${this.label}`)} as text)`;
    this.#includeNumbers ??= new Query(this.#model)
      .whereFilter(
        matching(() => sql<SqlBool>`${name} <> '' and ltrim(${name}, '0123456789') = ''`),
      )
      .exists();
    return this.#includeNumbers;
  }

  async #find(names: readonly string[]): Promise<Map<string, string[]>> {
    const found = new Map<string, string[]>();
    const query = new Query(this.#model).whereEqual(this.label, names);
    for (const record of await query.bare([...new Set(['id', this.label])])) {
      const name = String(stateOf(record).row?.[this.label]);
      // Two are enough to know that a name is ambiguous.
      found.set(name, [String(record.id), ...(found.get(name) ?? [])].slice(0, 2));
    }
    return found;
  }
}
