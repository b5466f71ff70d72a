import { translatable, translate, translateLabel } from '../kernel/language/messages.ts';
import { humanize } from '../kernel/text/words.ts';

export const TAKEN = translatable('has already been taken');

/** A validation message after its field's label, as in "Title can't be blank". */
export function labelled(field: string, message: string): string {
  return translate('{field} {message}', { field, message });
}

/** Gives the label of a field. For a field of a row inside the record, `rows` names the association. */
export type Labels = (field: string, rows?: string) => string;

/** An error of a row inside the record is under a key such as `line_items.0.quantity`, or `line_items.0`. */
export function withLabels(labelOf: Labels, key: string, message: string): string {
  const [, rows, index, field] = /^(\w+)\.(\d+)(?:\.(\w+))?$/.exec(key) ?? [];
  if (!rows) return key === 'base' ? message : labelled(labelOf(key), message);
  return translate('{rows}, row {number}: {message}', {
    rows: labelOf(rows),
    number: Number(index) + 1,
    message: field && field !== 'base' ? labelled(labelOf(field, rows), message) : message,
  });
}

function plainLabel(field: string): string {
  return translateLabel(humanize(field));
}

/** A record's validation messages, by field. Messages about the whole record are under `'base'`. */
export class Errors<Name extends string = string> {
  /** Whether the save failed because someone else changed the record first (optimistic locking). */
  isConflict = false;
  readonly #messages = new Map<string, string[]>();
  readonly #labels: Labels;

  constructor(labels: Labels = plainLabel) {
    this.#labels = labels;
  }

  /** The HTTP status for these errors: 409 for a conflict, and otherwise 422. */
  get status(): number {
    return this.isConflict ? 409 : 422;
  }

  /** Whether there are no messages. */
  get isEmpty(): boolean {
    return this.#messages.size === 0;
  }

  /**
   * Adds a message. Write it to follow the field's name, as in `add('title', 'is too dull')`. If the
   * current language has a translation of exactly this text, that is added instead.
   */
  add(field: Name | 'base', message: string): void {
    const text = translateLabel(message);
    if (!this.on(field).includes(text)) this.#messages.set(field, [...this.on(field), text]);
  }

  /** The messages for one field. */
  on(field: Name | 'base'): string[] {
    return this.#messages.get(field) ?? [];
  }

  /** Removes all messages. */
  clear(): void {
    this.#messages.clear();
    this.isConflict = false;
  }

  /** All messages, each with its field's name in front: "Title can't be blank". */
  fullMessages(): string[] {
    return [...this.#messages].flatMap(([field, messages]) =>
      messages.map((message) => withLabels(this.#labels, field, message)),
    );
  }

  /** The messages as an object, with an array for each field. */
  toJSON(): Record<string, string[]> {
    return Object.fromEntries(this.#messages);
  }
}

/**
 * Thrown by `create`, `update` and `saveOrThrow` when a record is invalid. If an action does not
 * catch it, the response is a 422.
 *
 * @example
 * ```ts
 * try {
 *   await post.update({ title: '' });
 * } catch (error) {
 *   if (!(error instanceof ValidationError)) throw error;
 *   console.log(error.errors.on('title')); // ["can't be blank"]
 * }
 * ```
 */
export class ValidationError extends Error {
  /** The record's validation messages. */
  readonly errors: Errors;

  constructor(errors: Errors) {
    super(errors.fullMessages().join('. '));
    this.errors = errors;
  }
}

/**
 * Thrown when a record cannot be destroyed because other records refer to it. If an action does not
 * catch it, the response is a 409. A `beforeDestroy` callback can throw it too.
 *
 * @example
 * ```ts
 * Post.beforeDestroy((post) => {
 *   if (post.published) throw new RecordInUse('A published post cannot be destroyed');
 * });
 * ```
 */
export class RecordInUse extends Error {
  constructor(message = '', options?: ErrorOptions) {
    super(translateLabel(message), options);
  }
}

/**
 * Whether an error from `destroy()` is a refusal whose message you can show to the user. That is a
 * `RecordInUse`, or a `ValidationError` that is not an edit conflict.
 *
 * @example
 * ```ts
 * try {
 *   await post.destroy();
 * } catch (error) {
 *   if (!isRefusedDestroy(error)) throw error;
 *   console.log(error.message);
 * }
 * ```
 */
export function isRefusedDestroy(error: unknown): error is Error {
  return (
    error instanceof RecordInUse || (error instanceof ValidationError && !error.errors.isConflict)
  );
}
