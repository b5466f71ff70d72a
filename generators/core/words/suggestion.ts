import { distance } from 'fastest-levenshtein';

/** The candidate that `word` is most likely a typing mistake for, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const limit = Math.max(2, Math.floor(word.length / 3));
  const ranked = [...candidates]
    .map((candidate) => ({
      candidate,
      edits: distance(word.toLowerCase(), candidate.toLowerCase()),
    }))
    .sort((a, b) => a.edits - b.edits);
  return ranked[0] && ranked[0].edits <= limit ? ranked[0].candidate : undefined;
}

/** The sentence that follows "There is no such thing": the nearest word, or else all of them. */
export function suggest(word: string, candidates: readonly string[]): string {
  const match = nearest(word, candidates);
  return match ? `Did you mean ${match}?` : `Choose from: ${candidates.join(', ')}.`;
}
