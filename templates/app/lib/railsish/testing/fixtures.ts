import { db } from '../database/connection.ts';
import type { Row } from '../database/rows.ts';
import { unrestricted } from '../kernel/actor.ts';
import { SetupError } from '../kernel/settings.ts';
import { keepUploads } from '../model/attachments.ts';
import { type Definition, definitionOf, targetOf } from '../model/definition.ts';
import type { Model, ModelClass } from '../model/model.ts';
import { Query } from '../model/query.ts';
import { stateOf } from '../model/state.ts';

/** Every fixture file that has been imported, by table. */
export const fixtureSets = new Map<string, Fixtures>();

/** The records that a table holds at the start of each test. */
export class Fixtures<R extends Model = Model, Label extends string = string> {
  readonly #model: ModelClass<R>;
  readonly #definition: Definition;
  readonly #entries: Map<string, object>;

  constructor(model: ModelClass<R>, entries: Record<string, object>) {
    this.#model = model;
    this.#definition = definitionOf(model);
    this.#entries = new Map(Object.entries(entries));
  }

  /** Ids count from 1, in the order of the file. */
  id(label: Label): number {
    const index = [...this.#entries.keys()].indexOf(label);
    if (index < 0)
      throw new SetupError(`The fixtures of ${this.#definition.table} have no "${label}".`);
    return index + 1;
  }

  /** Whoever may see it. */
  find(label: Label): Promise<R> {
    return unrestricted(() => new Query(this.#model).find(this.id(label)));
  }

  /** The fixture's values, with ids in place of labels. */
  attributes(label: Label): R['$types']['input'] & Row;
  attributes(label: Label): Row {
    const entries = Object.entries(this.#entries.get(label) ?? {}).map(([name, value]) => {
      const field = this.#definition.fields.get(name);
      if (field?.kind !== 'belongsTo') return [name, value];
      const others =
        fixtureSets.get(definitionOf(targetOf(field)).table) ?? new Fixtures(targetOf(field), {});
      return [`${name}_id`, value && others.id(String(value))];
    });
    return Object.fromEntries(entries);
  }

  /** Takes a fixture out of the database, with those that refer to it. Its values are then free for a new record. */
  async take(label: Label): Promise<R['$types']['input'] & Row> {
    await this.#delete(this.id(label), new Set());
    return this.attributes(label);
  }

  /** The rows to insert. No validation or callback runs, but each value has to fit its field. */
  rows(this: Fixtures): Promise<Row[]> {
    const now = new Date().toISOString();
    const rows = [...this.#entries.keys()].map(async (label) => {
      const state = stateOf(new this.#model());
      for (const [name, value] of Object.entries(this.attributes(label))) state.write(name, value);
      const [name, rejection] = [...state.rejected][0] ?? [];
      if (rejection)
        throw new SetupError(
          `In the fixture "${label}" of ${this.#definition.table}, ${name} ${rejection.problem}.`,
        );
      await keepUploads(state);
      const row = state.changes();
      return {
        ...row,
        id: this.id(label),
        created_at: row.created_at ?? now,
        updated_at: row.updated_at ?? now,
      };
    });
    return Promise.all(rows);
  }

  async #delete(id: unknown, seen: Set<string>): Promise<void> {
    const { table } = this.#definition;
    if (seen.has(`${table} ${id}`)) return;
    seen.add(`${table} ${id}`);
    for (const others of fixtureSets.values()) {
      for (const [name, field] of others.#definition.fields) {
        if (field.kind !== 'belongsTo' || definitionOf(targetOf(field)).table !== table) continue;
        const rows = await db()
          .selectFrom(others.#definition.table)
          .select('id')
          .where(`${name}_id`, '=', id)
          .execute();
        for (const row of rows) await others.#delete(row.id, seen);
      }
    }
    await db().deleteFrom(table).where('id', '=', id).execute();
  }
}

/** `fixtures(Post, { one: { title: 'Hello', author: 'ann' } })`, where `ann` is a fixture of the author's model. */
export function fixtures<R extends Model, Label extends string>(
  model: ModelClass<R>,
  entries: Record<Label, NoInfer<R>['$types']['fixture']>,
): Fixtures<R, Label> {
  const set = new Fixtures<R, Label>(model, entries);
  fixtureSets.set(definitionOf(model).table, set);
  return set;
}
