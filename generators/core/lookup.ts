import { existsSync, readdirSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Environment } from './environment.ts';
import { dasherize } from './inflection.ts';
import { Refusal } from './refusal.ts';
import { suggest } from './suggestion.ts';

const here = fileURLToPath(import.meta.url);
const BUILT_INS = dirname(dirname(here));

function builtIn(name: string): string | undefined {
  const file = join(BUILT_INS, name, `index${extname(here)}`);
  return /^[a-z\d-]+$/.test(name) && existsSync(file) ? file : undefined;
}

/** The index file of a generator, given its name (`basic_auth`) or its namespace (`railsish:basic-auth`). */
export function findGenerator(name: string, env: Environment): string {
  const short = dasherize(name.replace(/^railsish:/, ''));
  const file =
    builtIn(short) ?? (name.includes(':') ? env.getGeneratorMeta(name)?.resolved : undefined);
  if (file) return file;
  throw new Refusal(
    `There is no generator named ${name}. ${suggest(short, readdirSync(BUILT_INS).filter(builtIn))}`,
  );
}
