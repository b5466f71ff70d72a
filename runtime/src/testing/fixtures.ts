import { dialect } from '../database/connection.ts';
import type { Row } from '../database/rows.ts';
import { unrestricted } from '../kernel/actor.ts';
import { SetupError } from '../kernel/settings.ts';
import { acrossTenants } from '../model/access/tenants.ts';
import { type Definition, definitionOf, targetOf } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { selectFrom } from '../model/query/filter.ts';
import { Query } from '../model/query/query.ts';
import type { Key } from '../model/record.ts';
import { stateOf } from '../model/state.ts';
import { numberedChanges } from '../model/write/numbering.ts';
import { deleteRows, insertRows } from '../model/write/statements.ts';
import { keepUploads } from '../model/write/uploads.ts';

/** Every fixture file that has been imported, by table. */
export const fixtureSets = new Map<string, Fixtures>();

/** The records that a table holds at the start of each test. */
export class Fixtures<R extends AnyModel = AnyModel, Label extends string = string> {
  readonly #model: ModelClass<R>;
  readonly #definition: Definition;
  readonly #entries: Map<string, object>;

  constructor(model: ModelClass<R>, entries: Record<string, object>) {
    this.#model = model;
    this.#definition = definitionOf(model);
    this.#entries = new Map(Object.entries(entries));
  }

  /**
   * Returns a fixture's id. Generated ids count from 1 in the order of the file, and a UUID ends in
   * that number. If the table's key is not generated, this is the `id` that the fixture gives.
   */
  id(label: Label): R['id'];
  id(label: Label): Key {
    const index = [...this.#entries.keys()].indexOf(label);
    if (index < 0)
      throw new SetupError(
        `The fixtures of ${this.#definition.table} have no "${label}". Add it to their file in test/fixtures, or use another label.`,
      );
    if (!this.#definition.stamps.has('id'))
      return Reflect.get(this.#entries.get(label) ?? {}, 'id');
    return this.#definition.column('id').type === 'uuid'
      ? `00000000-0000-7000-8000-${String(index + 1).padStart(12, '0')}`
      : index + 1;
  }

  /** Loads a fixture's record from the database, ignoring access rules and tenants. */
  find(label: Label): Promise<R> {
    return acrossTenants(() => unrestricted(() => new Query(this.#model).find(this.id(label))));
  }

  /** Returns a fixture's values, with foreign keys such as `user_id` in place of labels. */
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

  /**
   * Deletes a fixture's row, and the fixtures that refer to it, and returns its `attributes`. Use
   * it to test creating a record with values that must be unique.
   */
  async take(label: Label): Promise<R['$types']['input'] & Row> {
    await this.#delete(this.id(label), new Set());
    return this.attributes(label);
  }

  /** @internal No validation or callback runs, but each value has to fit its field. */
  async insert(this: Fixtures): Promise<void> {
    const { mapping } = this.#definition;
    const hasId = mapping.key.includes('id');
    const labels = [...this.#entries.keys()];
    const states = labels.map(async (label) => {
      const state = stateOf(new this.#model());
      for (const [name, value] of Object.entries(this.attributes(label))) state.write(name, value);
      const [name, rejection] = [...state.rejected][0] ?? [];
      if (rejection)
        throw new SetupError(
          `In the fixture "${label}" of ${this.#definition.table}, ${name} ${rejection.problem}.`,
        );
      await keepUploads(state);
      return state;
    });
    const changes = [
      ...(await numberedChanges(this.#definition, await Promise.all(states))).values(),
    ];
    const rows = labels.map((label, index) => ({
      ...changes[index],
      ...(hasId && { id: this.id(label) }),
    }));
    await insertRows(this.#definition, rows);
    if (rows.length > 0 && hasId)
      await dialect().schema.continueKeys(mapping.name, mapping.columnOf('id'), rows.length);
  }

  async #delete(id: unknown, seen: Set<string>): Promise<void> {
    const { table } = this.#definition;
    if (seen.has(`${table} ${id}`)) return;
    seen.add(`${table} ${id}`);
    for (const others of fixtureSets.values()) {
      for (const [name, field] of others.#definition.fields) {
        if (field.kind !== 'belongsTo' || definitionOf(targetOf(field)).table !== table) continue;
        const rows = await selectFrom(others.#definition.source())
          .select('id')
          .where(`${name}_id`, '=', id)
          .execute();
        for (const row of rows) await others.#delete(row.id, seen);
      }
    }
    await deleteRows(this.#definition, this.#definition.mapping.hasKeyAmong([id]));
  }
}

/**
 * Declares the records that a table holds at the start of each test. Export the result from a file
 * in `test/fixtures/`, where `useApp` finds it.
 *
 * Each record has a label, by which tests find it. A `belongsTo` field takes the label of a fixture
 * of the other model. Each value must be valid for its field, but the model's `validate` functions
 * and callbacks do not run.
 *
 * @example
 * ```ts
 * export const postFixtures = fixtures(Post, {
 *   hello: { title: 'Hello', published: true, user: 'ann' },
 *   draft: { title: 'Not ready', published: false, user: 'ann' },
 * });
 *
 * // In a test
 * const post = await postFixtures.find('hello');
 * ```
 */
export function fixtures<R extends AnyModel, Label extends string>(
  model: ModelClass<R>,
  entries: Record<Label, NoInfer<R>['$types']['fixture']>,
): Fixtures<R, Label> {
  const set = new Fixtures<R, Label>(model, entries);
  fixtureSets.set(definitionOf(model).table, set);
  return set;
}
