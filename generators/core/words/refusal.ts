/** An error the user can act on: its message names the cause and the way out. */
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
