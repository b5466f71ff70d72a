import {
  type ActionResult,
  describeModel,
  type ModelInfo,
  performAction,
  type Refusal,
  type Row,
  refusalFor,
  type Scaffolding,
  saveAll,
  type UnsavedChange,
  unsavedChanges,
} from '../../../extend.ts';
import { type AnyModel, SecurityViolation } from '../../../index.ts';
import type { Line } from '../reading/lines.ts';

const MOST_WAITING = 500;

/**
 * Saves rows through the scaffold's `create` and `update`. It saves them in batches when no
 * overridden action or callback could notice.
 */
export class RowWriter {
  readonly #scaffold: Scaffolding;
  readonly #model: ModelInfo;
  readonly #note: (line: Line, refusal: Refusal) => void;
  readonly #waiting = new Map<AnyModel, Line>();

  /**
   * `note` is called for each rejected row. Because of batching, that can happen after later rows
   * were accepted.
   */
  constructor(scaffold: Scaffolding, note: (line: Line, refusal: Refusal) => void) {
    this.#scaffold = scaffold;
    this.#model = describeModel(scaffold.options.model);
    this.#note = note;
  }

  /** With `needsId`, the record is saved immediately, and its id is returned on success. */
  async create(line: Line, given: Row, needsId: boolean): Promise<string | undefined> {
    const scaffold = this.#scaffold;
    const overridesDefault = (key: string): boolean => {
      const field = this.#model.field(key);
      return !!field?.hasDefault && !field.isRequired;
    };
    const input = Object.fromEntries(
      Object.entries(given).filter(([key, value]) => String(value) !== '' || overridesDefault(key)),
    );
    const result = await performAction(scaffold, 'create', { input }, async (allowed) => {
      if (allowed.mayDefer && !needsId)
        return this.#defer(line, scaffold.build().fill(allowed.input, scaffold.fields));
      await this.flush();
      return allowed.run();
    });
    await this.#settle(line, result);
    return result.ok && result.id !== undefined ? String(result.id) : undefined;
  }

  /** Returns false if the row was rejected. `onChange` is called before any change is saved. */
  async update(
    line: Line,
    record: AnyModel,
    input: Row,
    onChange?: (changes: UnsavedChange[]) => Promise<void>,
  ): Promise<boolean> {
    const result = await performAction(
      this.#scaffold,
      'update',
      { record, input: this.#withoutSameLinks(record, input) },
      async (allowed) => {
        let changes: UnsavedChange[];
        try {
          changes = unsavedChanges(record.fill(allowed.input, this.#scaffold.fields));
        } catch (error) {
          // An `update` of the app's own may deal with that field in its own way.
          if (allowed.mayDefer || !(error instanceof SecurityViolation)) throw error;
          const key =
            this.#model.field(Object.keys(refusalFor(error).errors)[0] ?? '')?.key ?? 'id';
          changes = [{ key, to: allowed.input[key] }];
        }
        if (changes.length > 0) await onChange?.(changes);
        if (allowed.mayDefer) return changes.length > 0 ? this.#defer(line, record) : { ok: true };
        await this.flush();
        return allowed.run();
      },
    );
    await this.#settle(line, result);
    return result.ok;
  }

  async flush(): Promise<void> {
    const waiting = new Map(this.#waiting);
    this.#waiting.clear();
    const refused = await saveAll([...waiting.keys()]);
    for (const [record, line] of waiting)
      if (refused.has(record)) this.#note(line, refusalFor(refused.get(record)));
  }

  /**
   * Leaves out unchanged many-to-many fields. A record with assigned links is always written, which
   * moves its `updated_at`, and cannot be saved in a batch.
   */
  #withoutSameLinks(record: AnyModel, input: Row): Row {
    const textOf = (ids: unknown): string => JSON.stringify([ids || []].flat().map(String).sort());
    const same = this.#scaffold.fields.flatMap((name) => {
      const { kind, key = name } = this.#model.field(name) ?? {};
      const isSame =
        kind === 'manyToMany' &&
        record.isReadable(name) &&
        textOf(input[key]) === textOf(Reflect.get(record, key));
      return isSame ? key : [];
    });
    if (same.length === 0) return input;
    return Object.fromEntries(Object.entries(input).filter(([key]) => !same.includes(key)));
  }

  #defer(line: Line, record: AnyModel): ActionResult {
    this.#waiting.set(record, line);
    return { ok: true };
  }

  async #settle(line: Line, result: ActionResult): Promise<void> {
    if (!result.ok) this.#note(line, result);
    if (this.#waiting.size >= MOST_WAITING) await this.flush();
  }
}
