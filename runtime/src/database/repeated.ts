/** Each is held by every connection that has run it, so their number is bounded. */
const MOST = 1000;
const names = new Map<string, string>();

export function markAsRepeated(text: string): void {
  if (names.size < MOST && !names.has(text)) names.set(text, `railsish_${names.size}`);
}

/** What to prepare a statement as, if it is one that is run again and again. */
export function statementName(text: string): string | undefined {
  return names.get(text);
}
