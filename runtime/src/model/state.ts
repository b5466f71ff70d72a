import type { Row } from '../database/rows.ts';
import { currentUser } from '../kernel/actor.ts';
import { composed, isAscii } from '../kernel/text/unicode.ts';
import type { Definition } from './definition.ts';
import { isIsoMoment } from './fields/stored_formats.ts';
import type { AnyRecord, Key } from './record.ts';
import { inKeyOrder } from './table/keys.ts';

export interface AssignedLinks {
  ids: Key[];
  records?: AnyRecord[];
}

/** One row of the list that was assigned to an association with the option `inside`. */
export interface RowEntry {
  /** The id as it was given, or `undefined` for a new row. */
  id: unknown;
  /** It is made from `id` and `apply` once the stored rows are loaded. */
  record?: AnyRecord;
  apply?(record: AnyRecord): void;
  /** The key and the inputs of a row that came from a form. */
  form?: { key: string; fields: Row };
}

/**
 * `select *` does not fail once a migration has renamed or removed a column, and its field would read as null.
 * The timestamps may be missing, since a model can read a view that has none.
 */
function assertComplete({ table, stored, stamps }: Definition, row: Row): void {
  for (const name of stored)
    if (!(name in row) && !stamps.has(name))
      throw new Error(`no such column: ${table}.${name}, which the model has a field for`);
}

/** What a record holds. It is private to the record, so that neither a spread nor a log shows it. */
export class State {
  readonly definition: Definition;
  /** The row as it was last read or written. A new record has none. */
  row: Row | undefined;
  readonly #creator: unknown;
  /** The id of the tenant that was current when the record was made. */
  readonly #tenantId: unknown;
  // Most records are only read, and never need these.
  #values: Map<string, unknown> | undefined;
  #rejected: Map<string, { input: unknown; problem: string }> | undefined;
  #loaded: Map<string, AnyRecord | AnyRecord[] | null> | undefined;
  #trusted: Set<string> | undefined;
  #links: Map<string, AssignedLinks> | undefined;
  #rows: Map<string, RowEntry[]> | undefined;
  /** For a row that is saved with its parent: the column that refers to the parent. */
  parentKey: string | undefined;
  /** For such a row: the ids of the parent's stored rows. The parent checks that they are unique among themselves. */
  siblings: ReadonlySet<unknown> | undefined;
  /** Whether a save is to write, even if no column has changed. */
  isTouched = false;
  /** Whether a save is to fail if the row has changed since it was read. */
  isGuarded = false;
  /** While the callbacks after a save run: the row as it was before. */
  previous: { row: Row | undefined } | undefined;
  /** The user who read it, if the row rules do not let them change it. */
  readOnlyFor: { id: unknown } | undefined;

  constructor(definition: Definition) {
    this.definition = definition;
    this.#creator = definition.owners.size > 0 ? currentUser()?.id : undefined;
    this.#tenantId = definition.tenant?.currentId;
  }

  /** The values that have been assigned, or read as objects. The rest are decoded from `row` on demand. */
  get values(): Map<string, unknown> {
    this.#values ??= new Map();
    return this.#values;
  }

  /** What was assigned but could not be cast, and why. A form shows it again. */
  get rejected(): Map<string, { input: unknown; problem: string }> {
    this.#rejected ??= new Map();
    return this.#rejected;
  }

  get loaded(): Map<string, AnyRecord | AnyRecord[] | null> {
    this.#loaded ??= new Map();
    return this.#loaded;
  }

  /** The columns that unrestricted code assigned. */
  get trusted(): Set<string> {
    this.#trusted ??= new Set();
    return this.#trusted;
  }

  /** The links that have been assigned, and are not saved yet. */
  get links(): Map<string, AssignedLinks> {
    this.#links ??= new Map();
    return this.#links;
  }

  get hasLinks(): boolean {
    return !!this.#links?.size;
  }

  /** The rows that have been assigned, and are not saved yet. */
  get rows(): Map<string, RowEntry[]> {
    this.#rows ??= new Map();
    return this.#rows;
  }

  get hasRows(): boolean {
    return !!this.#rows?.size;
  }

  /** The ids of the stored links, if they are known. */
  linkedIds(name: string): Key[] | undefined {
    const loaded = this.#loaded?.get(name);
    if (Array.isArray(loaded)) return inKeyOrder(loaded.map(({ id }) => id));
    return this.row ? undefined : [];
  }

  read(name: string): unknown {
    if (this.#values?.has(name)) return this.values.get(name);
    const value = this.stored(name);
    // Kept, so that a Date or JSON value which is changed in place is still saved.
    if (value instanceof Object) this.values.set(name, value);
    return value;
  }

  /** As `read`, for a value that is only shown. A list must not hold on to every row's parsed JSON. */
  peek(name: string): unknown {
    return this.#values?.has(name) ? this.#values.get(name) : this.stored(name);
  }

  /** An untouched timestamp's text, where the row has that. Making a Date of it, and text again, is a fifth of a JSON list's time. */
  stampText(name: string): string | undefined {
    if (!this.definition.stamps.has(name) || this.#values?.has(name)) return undefined;
    const stored = this.row?.[name];
    return isIsoMoment(stored) ? stored : undefined;
  }

  /** The value before any change: the database's, or the default. */
  stored(name: string): unknown {
    const column = this.definition.column(name);
    if (this.row) return column.decode(this.row[name]);
    const { definition } = this;
    if (name === definition.tenant?.column) return this.#tenantId ?? null;
    return (definition.owners.has(definition.fieldName(name)) && this.#creator) || column.initial();
  }

  write(name: string, input: unknown): void {
    const { value, problem } = this.definition.column(name).cast(input);
    const before = this.read(name);
    if (problem !== undefined) {
      this.rejected.set(name, { input, problem });
      return;
    }
    this.#rejected?.delete(name);
    // A stored text keeps the spelling of its accents.
    const isRespelt =
      this.row && typeof before === 'string' && !isAscii(before) && input === before;
    if (isRespelt && value === composed(before)) return;
    this.values.set(name, value);
    if (value !== before) this.#loaded?.delete(this.definition.fieldName(name));
  }

  /** Sets a column that no user enters, so that no field rule applies to it. */
  setByRuntime(name: string, value: unknown): void {
    this.#rejected?.delete(name);
    this.values.set(name, value);
    this.trusted.add(name);
  }

  /** Takes a newer version of the stored row, and keeps the unsaved changes on top of it. */
  rebase(row: Row): void {
    // A value that was only read would count as a change to the newer row.
    for (const name of [...this.values.keys()])
      if (!this.hasChanged(name)) this.values.delete(name);
    for (const name of this.definition.stored)
      if (!this.values.has(name) && row[name] !== this.row?.[name])
        this.loaded.delete(this.definition.fieldName(name));
    this.row = { ...this.row, ...row };
  }

  hasChanged(name: string): boolean {
    const column = this.definition.column(name);
    if (!this.values.has(name)) return false;
    const [now, before] = [column.encode(this.values.get(name)), column.encode(this.stored(name))];
    return now instanceof Buffer && before instanceof Buffer ? !now.equals(before) : now !== before;
  }

  /** The columns to write, as the database takes them: all of a new record's, else those that changed. */
  changes(): Row {
    const changes: Row = {};
    for (const [name, column] of this.definition.columns) {
      const { readOnly, databaseDefault } = column.options;
      const isLeft =
        readOnly ||
        (name === 'id' && this.definition.stamps.has(name) && !this.#hasPresetUuid) ||
        (databaseDefault && !this.row && this.read(name) === null);
      const isWritten =
        !isLeft && column.spec.role !== 'virtual' && (!this.row || this.hasChanged(name));
      if (isWritten) changes[name] = column.encode(this.read(name));
    }
    return changes;
  }

  /** Whether `presetUuid` has chosen the id of this new record. */
  get #hasPresetUuid(): boolean {
    return !this.row && this.read('id') !== null && this.definition.column('id').type === 'uuid';
  }

  reset(row: Row | undefined): void {
    if (row) assertComplete(this.definition, row);
    this.row = row;
    this.#values = undefined;
    this.#rejected = undefined;
    this.#trusted = undefined;
    this.#links = undefined;
    this.#rows = undefined;
    this.isTouched = false;
  }

  /** Returns what brings the state back to what it is now. */
  checkpoint(): () => void {
    const { row, isTouched } = this;
    const [values, rejected] = [
      this.#values && new Map(this.#values),
      this.#rejected && new Map(this.#rejected),
    ];
    const [loaded, trusted] = [
      this.#loaded && new Map(this.#loaded),
      this.#trusted && new Set(this.#trusted),
    ];
    const [links, rows] = [this.#links && new Map(this.#links), this.#rows && new Map(this.#rows)];
    return () => {
      Object.assign(this, { row, isTouched });
      [this.#links, this.#rows] = [links, rows];
      [this.#values, this.#rejected, this.#loaded, this.#trusted] = [
        values,
        rejected,
        loaded,
        trusted,
      ];
    };
  }
}

let reveal: (record: object) => State;

/** The base of Model. A private field costs the garbage collector far less than a WeakMap would. */
export class Stateful {
  readonly #state: State;

  constructor(definition: Definition) {
    this.#state = new State(definition);
  }

  static {
    reveal = (record) => {
      if (#state in record) return record.#state;
      throw new TypeError('This is not a record of a model.');
    };
  }
}

export function stateOf(record: AnyRecord): State {
  return reveal(record);
}

export function isRecord(value: unknown): value is AnyRecord {
  return value instanceof Stateful;
}
