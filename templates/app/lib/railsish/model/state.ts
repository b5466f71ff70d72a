import type { Row } from '../database/connection.ts';
import type { Definition } from './definition.ts';
import type { Model } from './model.ts';

/** What a record holds. It is private to the record, so that neither a spread nor a log shows it. */
export class State {
  readonly definition: Definition;
  /** The row as it was last read or written. A new record has none. */
  row: Row | undefined;
  /** The values that have been read or assigned since. The rest are decoded from `row` on demand. */
  values = new Map<string, unknown>();
  /** What was assigned but could not be cast, and why. A form shows it again. */
  rejected = new Map<string, { input: unknown; problem: string }>();
  loaded = new Map<string, Model | Model[] | null>();
  /** The columns that unrestricted code assigned. */
  trusted = new Set<string>();
  /** Whether a save is to write, even if no column has changed. */
  isTouched = false;
  /** Whether a save is to fail if the row has changed since it was read. */
  isGuarded = false;

  constructor(definition: Definition) {
    this.definition = definition;
  }

  read(name: string): unknown {
    if (this.values.has(name)) return this.values.get(name);
    const value = this.stored(name);
    // Kept, so that a Date or JSON value which is changed in place is still saved.
    if (value instanceof Object) this.values.set(name, value);
    return value;
  }

  /** The value before any change: the database's, or the default. */
  stored(name: string): unknown {
    const column = this.definition.column(name);
    return this.row
      ? column.decode(this.row[name])
      : (column.cast(structuredClone(column.options.default)).value ?? null);
  }

  write(name: string, input: unknown): void {
    const { value, problem } = this.definition.column(name).cast(input);
    const before = this.read(name);
    if (problem !== undefined) {
      this.rejected.set(name, { input, problem });
      return;
    }
    this.rejected.delete(name);
    this.values.set(name, value);
    if (value !== before) this.loaded.delete(this.definition.fieldName(name));
  }

  hasChanged(name: string): boolean {
    const column = this.definition.column(name);
    return (
      this.values.has(name) &&
      column.encode(this.values.get(name)) !== column.encode(this.stored(name))
    );
  }

  /** The columns to write, as the database takes them: all of a new record's, else those that changed. */
  changes(): Row {
    const changed = [...this.definition.columns].filter(
      ([name, column]) =>
        column.spec.role !== 'virtual' && (this.row ? this.hasChanged(name) : name !== 'id'),
    );
    return Object.fromEntries(
      changed.map(([name, column]) => [name, column.encode(this.read(name))]),
    );
  }

  reset(row: Row | undefined): void {
    this.row = row;
    this.values = new Map();
    this.rejected.clear();
    this.trusted = new Set();
    this.isTouched = false;
  }

  /** Returns what brings the state back to what it is now. */
  checkpoint(): () => void {
    const { row, values, rejected, loaded, trusted, isTouched } = this;
    const copies = {
      values: new Map(values),
      rejected: new Map(rejected),
      loaded: new Map(loaded),
      trusted: new Set(trusted),
    };
    return () => Object.assign(this, { row, isTouched, ...copies });
  }
}

const states = new WeakMap<object, State>();

export function attachState(record: Model, state: State): void {
  states.set(record, state);
}

export function stateOf(record: Model): State {
  const state = states.get(record);
  if (!state) throw new TypeError('This is not a record.');
  return state;
}
