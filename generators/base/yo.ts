import { resolve } from 'node:path';
import type { Environment } from './environment.ts';

/** Flags that are addressed to yo itself. */
const YO_FLAGS = /^--(no-)?(color|debug|insight|local-only|skip-cache|update-notifier|bail)(=|$)/;

const unclaimed = new WeakMap<Environment, string[][]>();

function startedByYo(): boolean {
  return /(^|[\\/])yo([\\/]lib[\\/]cli\.js)?$/.test(process.argv[1] ?? '');
}

/** yo ends a command at every word that ends in a comma. */
function splitAtCommas(words: readonly string[]): string[][] {
  const commands: string[][] = [[]];
  for (const word of words) {
    commands.at(-1)?.push(word.replace(/,$/, ''));
    if (word.endsWith(',')) commands.push([]);
  }
  return commands;
}

function firstWord(command: readonly string[]): string {
  return command.find((word) => !word.startsWith('-')) ?? '';
}

/** yo will go on to run what followed each comma as a generator; makes it pass over `count` of them. */
function dropNextRuns(env: Environment, count: number): void {
  if (count === 0) return;
  let left = count;
  const run = async (): Promise<void> => {
    left -= 1;
    if (left === 0) Reflect.deleteProperty(env, 'run');
  };
  Object.assign(env, { run });
}

function isPathOf(word: string, env: Environment, namespace: string): boolean {
  return (
    /^[./]/.test(word) && [word, resolve(word)].some((path) => env.namespace(path) === namespace)
  );
}

/** The path that the user gave yo in place of this generator's name, if they gave one. */
export function typedYoPath(env: Environment, namespace: string): string | undefined {
  const words = startedByYo() ? process.argv.slice(2) : [];
  return words.find((word) => isPathOf(word, env, namespace));
}

/**
 * The words that the user typed after `yo NAMESPACE`, or nothing if yo did not start this generator.
 *
 * What yo hands over is beyond repair: a boolean flag has swallowed the next word, `007` is 7,
 * and `title, body` has become two commands.
 */
export function claimYoWords(env: Environment, namespace: string): string[] | undefined {
  if (!startedByYo()) return undefined;
  const commands = unclaimed.get(env) ?? splitAtCommas(process.argv.slice(2));
  const namespaceOf = (word: string): string | undefined => env.getGeneratorMeta(word)?.namespace;

  const start = commands.findIndex((command) => {
    const word = firstWord(command);
    return namespaceOf(word) === namespace || isPathOf(word, env, namespace);
  });
  if (start < 0) return undefined;
  const next = commands.findIndex(
    (command, index) => index > start && namespaceOf(firstWord(command)),
  );
  const end = next < 0 ? commands.length : next;
  unclaimed.set(env, commands.slice(end));
  dropNextRuns(env, end - start - 1);

  const words = commands.slice(start, end).flat();
  words.splice(words.indexOf(firstWord(words)), 1);
  return words
    .filter((word) => !YO_FLAGS.test(word))
    .map((word) => (word === '--dry-run' ? '--pretend' : word));
}
