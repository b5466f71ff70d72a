import { translate } from '../../../extend.ts';
import { BATCH, type Line } from '../reading/lines.ts';
import { CellProblem } from '../reading/spellings.ts';

/** No cell can hold NUL, so such a key is never an id. */
const NEW = '\0';

/** A row of the file, as other rows can refer to it. */
export interface Referable {
  line: Line;
  /** The id that it has or will have, where the file knows that. */
  id: string | undefined;
  /** Its id in the file, where the database gives it another. */
  formerId: string | undefined;
  name: string | undefined;
  mayBeNew: boolean;
}

function addTo<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key) ?? [];
  lists.set(key, list);
  list.push(item);
}

/**
 * The records of a file whose rows refer to each other, as a tree's do. A row can refer to a later one,
 * and then waits until that is stored. A record is known by a key: its id, or a stand-in until it has one.
 */
export class FileRecords {
  /** Whether some row is named by a number. */
  namesIncludeNumbers = false;
  readonly #byName = new Map<string, string[]>();
  readonly #byFormerId = new Map<string, string[]>();
  readonly #unstoredKeys = new Set<string>();
  /** The keys of the rows that may be new, by line number. */
  readonly #keys = new Map<number, string>();
  readonly #ids = new Map<string, string>();
  readonly #referredTo = new Set<string>();
  readonly #waiting = new Map<string, Line[]>();
  readonly #ready: Line[] = [];

  add({ line, id, formerId, name, mayBeNew }: Referable): void {
    const key = id ?? NEW + line.number;
    if (name && !this.named(name).slice(0, 2).includes(key)) addTo(this.#byName, name, key);
    this.namesIncludeNumbers ||= /^\d+$/.test(name ?? '');
    if (formerId) addTo(this.#byFormerId, formerId, key);
    if (!mayBeNew) return;
    this.#keys.set(line.number, key);
    this.#unstoredKeys.add(key);
  }

  named(name: string): readonly string[] {
    return this.#byName.get(name) ?? [];
  }

  withFormerId(id: string): readonly string[] | undefined {
    return this.#byFormerId.get(id);
  }

  noteReferences(keys: readonly string[]): void {
    for (const key of keys) this.#referredTo.add(key);
  }

  /** Whether another row needs this one to be stored at once, and needs its id. */
  isReferredTo({ number }: Line): boolean {
    const key = this.#keys.get(number);
    return key !== undefined && this.#referredTo.has(key);
  }

  /** Holds a line back if one of these records is not stored yet, and says whether it did. */
  holdsBack(line: Line, keys: readonly string[]): boolean {
    const missing = keys.find((key) => this.#unstoredKeys.has(key));
    if (missing) addTo(this.#waiting, missing, line);
    return missing !== undefined;
  }

  /** The line has been dealt with. It has no id if it was refused, or if nothing refers to it. */
  settle({ number }: Line, id: string | undefined): void {
    const key = this.#keys.get(number);
    if (key === undefined) return;
    this.#unstoredKeys.delete(key);
    if (id !== undefined) this.#ids.set(key, id);
    for (const line of this.#waiting.get(key) ?? []) this.#ready.push(line);
    this.#waiting.delete(key);
  }

  /** Some of the lines that were held back, and can be tried again. */
  takeReady(): Line[] {
    return this.#ready.splice(0, BATCH);
  }

  /** At the end of the file, the lines that still wait do so for each other. Gives one of them. */
  takeStuck(): Line | undefined {
    for (const [key, lines] of this.#waiting) {
      if (lines.length === 1) this.#waiting.delete(key);
      return lines.pop();
    }
    return undefined;
  }

  idOf(key: string): string {
    const id = key.startsWith(NEW) ? this.#ids.get(key) : key;
    if (id === undefined)
      throw new CellProblem(
        translate('refers to line {line}, which cannot be imported', {
          line: key.slice(NEW.length),
        }),
      );
    return id;
  }
}
