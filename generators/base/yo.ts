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
    return (namespaceOf(word) ?? (/^[./]/.test(word) && env.namespace(word))) === namespace;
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
