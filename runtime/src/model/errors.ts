import { humanize } from '../kernel/text/words.ts';

export const TAKEN = 'has already been taken';

/** A record's validation messages, by field. Those about the whole record are under "base". */
export class Errors<Name extends string = string> {
  /** Whether someone else changed the record first. */
  isConflict = false;
  readonly #messages = new Map<string, string[]>();

  /** What to answer with. */
  get status(): number {
    return this.isConflict ? 409 : 422;
  }

  get isEmpty(): boolean {
    return this.#messages.size === 0;
  }

  add(field: Name | 'base', message: string): void {
    if (!this.on(field).includes(message)) this.#messages.set(field, [...this.on(field), message]);
  }

  on(field: Name | 'base'): string[] {
    return this.#messages.get(field) ?? [];
  }

  clear(): void {
    this.#messages.clear();
    this.isConflict = false;
  }

  /** "Title can't be blank" */
  fullMessages(): string[] {
    return [...this.#messages].flatMap(([field, messages]) =>
      messages.map((message) => (field === 'base' ? message : `${humanize(field)} ${message}`)),
    );
  }

  toJSON(): Record<string, string[]> {
    return Object.fromEntries(this.#messages);
  }
}

/** Left unhandled in an action, it answers 422. */
export class ValidationError extends Error {
  readonly errors: Errors;

  constructor(errors: Errors) {
    super(errors.fullMessages().join('. '));
    this.errors = errors;
  }
}

/** Other records refer to the one that was to be destroyed. Left unhandled in an action, it answers 409. */
export class RecordInUse extends Error {}

/** Whether a destroy was refused for a reason that the user should be told, by the database or by a callback. */
export function isRefusedDestroy(error: unknown): error is Error {
  return (
    error instanceof RecordInUse || (error instanceof ValidationError && !error.errors.isConflict)
  );
}
