import { listed, Refusal } from '../../core/words/refusal.ts';
import { type Column, columnName } from '../../web/columns.ts';
import type { Step } from '../../web/steps.ts';
import type { Migrator } from '../flags.ts';
import { findDifferences } from './differences.ts';

/** A table or a column that has gone or is new. `names` are what the user may call it, the database's name last. */
interface Thing {
  table?: string;
  names: string[];
}

function thingsIn(differences: readonly Step[], kind: Step['kind']): Thing[] {
  const ofColumn = (table: string, column: Column): Thing => ({
    table,
    names: [column.name, columnName(column)],
  });
  return differences.flatMap((step) => {
    if (step.kind !== kind || !('columns' in step)) return [];
    return kind.endsWith('Table')
      ? { names: [step.table] }
      : step.columns.map((column) => ofColumn(step.table, column));
  });
}

function titleOf({ table, names: [name] }: Thing): string {
  return table ? `${table}.${name}` : `${name}`;
}

function renameStep(gone: Thing, fresh: Thing): Step {
  const [from = '', to = ''] = [gone.names.at(-1), fresh.names.at(-1)];
  return gone.table
    ? { kind: 'renameColumn', table: gone.table, from, to }
    : { kind: 'renameTable', table: from, to };
}

async function askFor(
  { session: { terminal } }: Migrator,
  gone: Thing,
  choices: readonly Thing[],
): Promise<Thing | undefined> {
  const [only] = choices.length === 1 ? choices : [];
  const names = choices.map(({ names: [name] }) => name).join(', ');
  const question = only
    ? `Was ${titleOf(gone)} renamed to ${names}? (y/n)`
    : `Was ${titleOf(gone)} renamed? Type one of ${names}, or n:`;
  for (let tries = 0; tries < 3; tries += 1) {
    const answer = await terminal.ask(`rename ${titleOf(gone).replace('.', ' ')}`, question);
    const chosen =
      choices.find((choice) => choice.names.includes(answer)) ??
      (/^y(es)?$/i.test(answer) ? only : undefined);
    if (chosen || /^no?$/i.test(answer)) return chosen;
  }
  throw new Refusal(
    `It is not settled whether ${titleOf(gone)} was renamed. Answer that, or give --rename=${titleOf(gone)}:${choices[0]?.names[0]}`,
  );
}

/** Pairs what has gone with what is new: by `--rename` first, then by asking. */
async function pair(
  generator: Migrator,
  words: readonly string[],
  gone: Thing[],
  fresh: Thing[],
): Promise<Step[]> {
  const { runFlags, session } = generator;
  const steps: Step[] = [];
  const take = (from: Thing, to: Thing): void => {
    gone.splice(gone.indexOf(from), 1);
    fresh.splice(fresh.indexOf(to), 1);
    steps.push(renameStep(from, to));
  };
  for (const word of words) {
    const [old = '', name = ''] = word.split(':');
    const from = gone.find(({ table, names }) =>
      names.some((each) => (table ? `${table}.${each}` : each) === old),
    );
    const to = fresh.find(({ table, names }) => table === from?.table && names.includes(name));
    const all = (things: Thing[]): string => things.map(titleOf).join(', ') || 'nothing';
    if (!from || !to)
      throw new Refusal(
        `--rename=${word} does not fit the models. Gone from them: ${all(gone)}. New in them: ${all(fresh)}.`,
      );
    take(from, to);
  }

  const choicesFor = (thing: Thing): Thing[] => fresh.filter(({ table }) => table === thing.table);
  const open = runFlags.force.value ? [] : gone.filter((thing) => choicesFor(thing).length > 0);
  if (open.length > 0 && !session.terminal.interactive) {
    const flags = open.flatMap((thing) =>
      choicesFor(thing).map(({ names: [name] }) => `--rename=${titleOf(thing)}:${name}`),
    );
    throw new Refusal(
      `What has gone from the models may have been renamed. If so, keep its data by adding what applies:${listed(flags)}\nIf not, add --force to drop it.`,
    );
  }
  for (const thing of open) {
    const chosen =
      choicesFor(thing).length > 0 && (await askFor(generator, thing, choicesFor(thing)));
    if (chosen) take(thing, chosen);
  }
  return steps;
}

/** The renames, and the differences that are left after them. Tables come first, since their columns may differ too. */
export async function settleRenames(
  generator: Migrator,
): Promise<{ renames: Step[]; differences: Step[] }> {
  const { root } = generator.project.tree;
  const words = generator.flags.rename.value;
  const first = findDifferences(root, []);
  const tables = await pair(
    generator,
    words.filter((word) => !word.includes('.')),
    thingsIn(first, 'dropTable'),
    thingsIn(first, 'createTable'),
  );
  const second = tables.length > 0 ? findDifferences(root, tables) : first;
  const inNewTable = (word: string): string => {
    const step = tables.find(({ table }) => word.startsWith(`${table}.`));
    return step?.kind === 'renameTable' ? step.to + word.slice(step.table.length) : word;
  };
  const columns = await pair(
    generator,
    words.filter((word) => word.includes('.')).map(inNewTable),
    thingsIn(second, 'removeColumns'),
    thingsIn(second, 'addColumns'),
  );
  const renames = [...tables, ...columns];
  return { renames, differences: columns.length > 0 ? findDifferences(root, renames) : second };
}
