// Plain JavaScript, so that bin/generate and bin/destroy work before `npm install` and start at once.
import { spawnSync } from 'node:child_process';

export function runGenerators(command) {
  const [first = '', ...rest] = process.argv.slice(2);
  const words = command === 'destroy' ? ['railsish:destroy', first] : [`railsish:${first}`];
  const { status, error } = spawnSync('yo', [...words, ...rest], { stdio: 'inherit' });
  if (error)
    console.error(
      'yo was not found. Install it and generator-railsish, as the README of the latter describes.',
    );
  process.exitCode = status ?? 1;
}
