import { LOOKUP_HEADER, type Matches } from './protocol.ts';
import { textFor } from './translation.ts';

const PATIENCE_MS = 15_000;

/** Asks `page` for the records that its field `name` offers. If that fails, it gives a sentence for the user. */
export async function lookUp(
  page: string,
  name: string,
  term: string,
  signal: AbortSignal,
): Promise<Matches | string> {
  const request = new AbortController();
  for (const each of [signal, AbortSignal.timeout(PATIENCE_MS)])
    each.addEventListener('abort', () => request.abort());
  try {
    const response = await fetch(page, {
      // Asked for JSON, an action would answer without rendering the view that has the field.
      headers: { accept: 'text/html', [LOOKUP_HEADER]: `${new URLSearchParams({ name, term })}` },
      cache: 'no-store',
      redirect: 'manual',
      signal: request.signal,
    });
    if (response.type === 'opaqueredirect' || response.status === 401)
      return textFor('sessionEnded');
    if (response.status === 403) return textFor('searchRefused');
    const answer: Matches = await response.json();
    return Array.isArray(answer.matches) ? answer : textFor('searchFailed');
  } catch {
    return textFor('searchFailed');
  }
}
