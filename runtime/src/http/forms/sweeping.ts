import { inBackground } from '../../kernel/background.ts';
import { store } from '../../storage/choice.ts';
import { deleteExpired } from './store.ts';

export const SWEEP_EVERY = 10 * 60 * 1000;

let sweptAt = 0;

/** Has what is kept of old forms deleted, with their files, unless that was done a moment ago. */
export function sweepForms(): void {
  if (Math.abs(Date.now() - sweptAt) < SWEEP_EVERY / 2) return;
  sweptAt = Date.now();
  inBackground(() => deleteExpired(async (key) => (await store()).delete(key)));
}
