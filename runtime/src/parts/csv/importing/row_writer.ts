import type { Row } from '../../../database/rows.ts';
import type { Controller } from '../../../http/controller.ts';
import { SecurityViolation } from '../../../model/access/field_checks.ts';
import { type Definition, definitionOf } from '../../../model/definition.ts';
import type { AnyModel } from '../../../model/model.ts';
import { stateOf } from '../../../model/state.ts';
import { saveAll } from '../../../model/write/save_all.ts';
import { attempt, type Refusal, refusalFor, requestTo } from '../../../scaffold/delegation.ts';
import type { Scaffolding } from '../../../scaffold/scaffolding.ts';
import type { Line } from '../reading/lines.ts';
import { changedIn } from './changes.ts';

/** Puts rows through the scaffold's `create` and `update`, many in one statement where no code of the app's could tell. */
export class RowWriter {
  readonly #scaffold: Scaffolding;
  readonly #definition: Definition;
  readonly #note: (line: Line, refusal: Refusal | undefined) => void;
  /** Records that wait to be saved together: new ones, or changed ones. */
  readonly #waiting: [Line, AnyModel][] = [];

  /** `note` is told of each refusal, which may come after later lines have been taken. */
  constructor(scaffold: Scaffolding, note: (line: Line, refusal: Refusal | undefined) => void) {
    this.#scaffold = scaffold;
    this.#definition = definitionOf(scaffold.options.model);
    this.#note = note;
  }

  /** With `needsId`, it stores the record at once, and gives its id if all went well. */
  async create(line: Line, given: Row, needsId: boolean): Promise<string | undefined> {
    const scaffold = this.#scaffold;
    const overridesDefault = (key: string): boolean => {
      const options = this.#definition.columns.get(key)?.options;
      return options?.default !== undefined && !options.required;
    };
    const body = Object.fromEntries(
      Object.entries(given).filter(([key, value]) => String(value) !== '' || overridesDefault(key)),
    );
    const inner = requestTo(scaffold, 'create', undefined, body);
    let id: unknown;
    await this.#prepareFor(true);
    const refusal = await attempt(scaffold, inner, async (runOwn) => {
      if (this.#isPlain('create', inner) && !needsId)
        return this.#save(line, scaffold.build().fill(inner.body, scaffold.fields));
      await this.flush();
      return runOwn(({ source }) => {
        id = Object(source.data).id;
      });
    });
    this.#note(line, refusal);
    return refusal || id === undefined ? undefined : String(id);
  }

  /**
   * Gives false if it was refused. If anything changes, `onChange` is first told the names of those
   * columns and links, while the record has both its stored and its new values.
   */
  async update(
    line: Line,
    record: AnyModel,
    body: Row,
    onChange?: (changed: string[]) => void,
  ): Promise<boolean> {
    const scaffold = this.#scaffold;
    await this.#prepareFor(false);
    const inner = requestTo(scaffold, 'update', record, body);
    const refusal = await attempt(scaffold, inner, async (runOwn) => {
      const isPlain = this.#isPlain('update', inner);
      let changed: string[];
      try {
        changed = changedIn(record.fill(inner.body, scaffold.fields));
      } catch (error) {
        // An `update` of the app's own may deal with that field in its own way.
        if (isPlain || !(error instanceof SecurityViolation)) throw error;
        changed = [this.#definition.columnName(error.field ?? 'id')];
      }
      if (changed.length > 0) onChange?.(changed);
      if (!isPlain) return this.flush().then(() => runOwn());
      return changed.length > 0 || stateOf(record).isTouched ? this.#save(line, record) : undefined;
    });
    this.#note(line, refusal);
    return !refusal;
  }

  async flush(): Promise<void> {
    const waiting = this.#waiting.splice(0);
    const refused = await saveAll(waiting.map(([, record]) => record));
    for (const [line, record] of waiting)
      if (refused.has(record)) this.#note(line, refusalFor(refused.get(record)));
  }

  /** Saves the record, now or with others. */
  async #save(line: Line, record: AnyModel): Promise<Refusal | undefined> {
    return void this.#waiting.push([line, record]);
  }

  /** Makes room for a record that is new, or for one that is not. */
  async #prepareFor(isNew: boolean): Promise<void> {
    const waiting = this.#waiting;
    if (waiting[0]?.[1].isNew === !isNew || waiting.length >= 500) await this.flush();
  }

  /** Whether the macro's action can be done without its round trips, since no code of the app's would see the difference. */
  #isPlain(action: 'create' | 'update', inner: Controller): boolean {
    return (
      !this.#scaffold.replaces(action) &&
      this.#definition.callbacks.length === 0 &&
      inner.currentUser === this.#scaffold.controller.currentUser
    );
  }
}
