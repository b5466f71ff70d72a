import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packedFolder } from '../generators/layout/runtime/shipped.ts';

const OURS = fileURLToPath(new URL('../node_modules', import.meta.url));

/** Gives an app its packages without an install: this repository's, and the runtime compiled from runtime/. */
export function linkPackages(app: string): void {
  const folder = join(app, 'node_modules');
  mkdirSync(folder);
  for (const name of readdirSync(OURS).filter((each) => each === '.bin' || !each.startsWith('.')))
    symlinkSync(join(OURS, name), join(folder, name), 'junction');
  symlinkSync(join(packedFolder(), 'node_modules/railsish'), join(folder, 'railsish'), 'junction');
}
