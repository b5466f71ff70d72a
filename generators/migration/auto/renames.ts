import { listed, Refusal } from '../../core/words/refusal.ts';
import type { Step } from '../../web/schema/steps.ts';
import { ENUM_VALUE, type Migrator } from '../flags.ts';
import {
  choicesFor,
  evidentRename,
  renamedTables,
  renameFlag,
  type Thing,
  thingsIn,
  titleOf,
} from './candidates.ts';
import { type Findings, findDifferences } from './differences.ts';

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
    `The migration needs to know whether ${titleOf(gone)} was renamed. Run the command again and answer the question, or add --rename=${titleOf(gone)}:${choices[0]?.names[0]}`,
  );
}

/** Pairs what has gone with what is new: by `--rename` first, then where it is evident, then by asking. */
async function pair(
  generator: Migrator,
  words: readonly string[],
  [gone, fresh]: [Thing[], Thing[]],
  earlier: readonly Step[],
  joinTables: readonly string[] = [],
): Promise<Step[]> {
  const { runFlags, session } = generator;
  const steps = [...earlier];
  const take = (from: Thing, to: Thing): void => {
    gone.splice(gone.indexOf(from), 1);
    fresh.splice(fresh.indexOf(to), 1);
    steps.push(renameStep(from, to));
  };
  const takeEvident = (): void => {
    const evident = evidentRename(gone, fresh, steps, joinTables);
    if (!evident) return;
    take(...evident);
    takeEvident();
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
        `--rename=${word} does not match the models. Removed from the models: ${all(gone.filter(({ isUnused }) => !isUnused))}. Added to the models: ${all(fresh)}.`,
      );
    take(from, to);
  }
  takeEvident();
  if (runFlags.force.value) return steps;

  const flags = gone.flatMap((from) =>
    choicesFor(from, fresh, steps).map((to) => renameFlag(from, to)),
  );
  if (flags.length > 0 && !session.terminal.interactive)
    throw new Refusal(
      `A table or column that is no longer in the models may have been renamed. If so, keep its data by adding the matching flag:${listed(flags)}\nIf not, add --force to ${gone.some(({ isUnused }) => !isUnused) ? 'drop it' : 'go on'}.`,
    );
  // Join tables come last, since they may follow from the other answers.
  const isJoin = ({ columns }: Thing): number => Number(columns.every(({ table }) => table));
  for (const thing of gone.toSorted((a, b) => isJoin(a) - isJoin(b))) {
    const choices = gone.includes(thing) ? choicesFor(thing, fresh, steps) : [];
    const chosen = choices.length > 0 && (await askFor(generator, thing, choices));
    if (chosen) take(thing, chosen);
    takeEvident();
  }
  return steps;
}

/** A column from the user's own migration stays, so this is no reason to stop. */
function mentionUnused(generator: Migrator, findings: Findings): void {
  const fresh = thingsIn(findings, 'addColumns');
  const flags = thingsIn(findings, 'removeColumns').flatMap((from) =>
    fresh
      .filter(
        (to) =>
          from.isUnused && to.table === from.table && to.columns[0]?.type === from.columns[0]?.type,
      )
      .map((to) => renameFlag(from, to)),
  );
  if (flags.length > 0)
    generator.notice(
      `The new columns start empty, and the table also has columns that no model uses. If you meant to rename one, destroy this migration and generate it again with the matching flag:${listed(flags)}`,
    );
}

/** The renames, and what is left to do after them. Tables come first, since their columns may differ too. */
export async function settleRenames(generator: Migrator): Promise<{ renames: Step[] } & Findings> {
  const { root } = generator.project.tree;
  const words = generator.flags.rename.value.filter((word) => !ENUM_VALUE.test(word));
  const first = findDifferences(root, []);
  const tables = await pair(
    generator,
    words.filter((word) => !word.includes('.')),
    [thingsIn(first, 'dropTable'), thingsIn(first, 'createTable')],
    [],
  );
  const second = tables.length > 0 ? findDifferences(root, tables) : first;
  const inNewTable = (word: string): string =>
    word.replace(/^\w+/, (table) => renamedTables(tables).get(table) ?? table);
  const renames = await pair(
    generator,
    words.filter((word) => word.includes('.')).map(inNewTable),
    [thingsIn(second, 'removeColumns'), thingsIn(second, 'addColumns')],
    tables,
    second.joinTables,
  );
  const last = renames.length > tables.length ? findDifferences(root, renames) : second;
  mentionUnused(generator, last);
  return { renames, ...last };
}
