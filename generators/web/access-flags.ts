import { flag } from '../core/words/flags.ts';

export const ACCESSES = ['public', 'login', 'owner', 'admin'] as const;
export type Access = (typeof ACCESSES)[number];

/** Those of `from-database`, which `app --from` passes on. */
export function existingFlags() {
  return {
    readOnly: flag.boolean('Make models and pages that cannot write to the database'),
    access: flag.optionalChoice(ACCESSES, 'Who may use its pages. Without this, anyone'),
  };
}
