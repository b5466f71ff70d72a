/**
 * An error that the user of a generator can fix, such as a bad argument. Throw it from your
 * manifest to stop the run: railsish prints the message without a stack trace, and writes nothing.
 * The message should say what is wrong and what to type instead.
 *
 * @example
 * ```ts
 * function checkColumns(columns: readonly string[]): void {
 *   if (columns.length === 0)
 *     throw new Refusal('A report needs at least one column, as in: report Sales total');
 * }
 * ```
 */
export class Refusal extends Error {
  override name = 'Refusal';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Indents items under the sentence that introduces them. */
export function listed(items: Iterable<string>): string {
  return [...items].map((item) => `\n  ${item}`).join('');
}
