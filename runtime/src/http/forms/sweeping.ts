import { deleteExpired } from '../../database/expiring_values.ts';
import { inBackground } from '../../kernel/background.ts';
import { store } from '../../storage/choice.ts';

export const SWEEP_EVERY = 10 * 60 * 1000;

let sweptAt = 0;

/** Deletes expired form data and its files in the background, unless that was done recently. */
export function sweepForms(): void {
  if (Math.abs(Date.now() - sweptAt) < SWEEP_EVERY / 2) return;
  sweptAt = Date.now();
  inBackground(() => deleteExpired(async (key) => (await store()).delete(key)));
}
