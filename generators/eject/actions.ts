import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';
import type { ScaffoldSource } from './scaffold-source.ts';

/** Each action's view, and what its code takes from the runtime. */
export const ACTIONS: Record<string, { view?: string; uses: string[] }> = {
  list: { view: 'list', uses: ['paginate'] },
  show: { view: 'show', uses: ['visible'] },
  new: { view: 'new', uses: [] },
  create: { view: 'new', uses: ['linkTo', 'submit'] },
  edit: { view: 'edit', uses: [] },
  update: { view: 'edit', uses: ['linkTo', 'submit'] },
  destroy: { uses: ['isRefusedDestroy', 'submitDestroy'] },
};

export function chosenActions({ offers }: ScaffoldSource, words: readonly string[]): string[] {
  const offered = Object.keys(ACTIONS).filter(offers);
  const typed = words.map((word) => (word === 'index' ? 'list' : word));
  const unknown = typed.find((action) => !offered.includes(action));
  if (unknown)
    throw new Refusal(
      `The scaffold has no action ${unknown} to eject. ${suggest(unknown, offered)}`,
    );
  return offered.filter((action) => typed.length === 0 || typed.includes(action));
}
