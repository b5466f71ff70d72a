import { listed, Refusal } from '../../core/words/refusal.ts';
import { withOptions } from '../../web/schema/columns.ts';
import type { Step } from '../../web/schema/steps.ts';
import { ENUM_VALUE, type Migrator } from '../flags.ts';
import { renamedTables } from './candidates.ts';

// What becomes of the rows that hold a value which their enum no longer has.

type Change = Extract<Step, { kind: 'changeColumn' }>;

interface LostValue {
  step: Change;
  value: string;
  /** The values that could take its place, the new ones first. `''` is NULL. */
  choices: string[];
  /** Without one, the migration stops at a row that has the value. */
  replacement?: string | undefined;
}

export function lostValuesOf({ from, to: { options } }: Change): string[] {
  return (
    from.options.among?.filter((value) => options.among && !options.among.includes(value)) ?? []
  );
}

function lostIn(step: Step): LostValue[] {
  if (step.kind !== 'changeColumn') return [];
  const { among = [], required } = step.to.options;
  const isOld = (value: string): number => Number(step.from.options.among?.includes(value));
  const choices = [...among.toSorted((a, b) => isOld(a) - isOld(b)), ...(required ? [] : [''])];
  return lostValuesOf(step).map((value) => ({ step, value, choices }));
}

function titleOf({ step, value }: LostValue): string {
  return `${step.table}.${step.to.name}.${value}`;
}

/** Each as it is typed in a shell. */
function flagsFor(lost: LostValue): string[] {
  return lost.choices
    .map((choice) => `--rename=${titleOf(lost)}:${choice}`)
    .map((flag) => (/^[\w=.:-]+$/.test(flag) ? flag : `'${flag.replaceAll("'", "'\\''")}'`));
}

/** The word may name the table and the column as they were before this migration. */
function applyFlag(word: string, all: readonly LostValue[], renames: readonly Step[]): void {
  const [, oldTable = '', oldColumn = '', values = ''] = ENUM_VALUE.exec(word) ?? [];
  const table = renamedTables(renames).get(oldTable) ?? oldTable;
  const [column = oldColumn] = renames.flatMap((step) =>
    step.kind === 'renameColumn' && step.table === table && step.from === oldColumn ? step.to : [],
  );
  for (const lost of all)
    for (const choice of lost.choices)
      if (`${titleOf(lost)}:${choice}` === `${table}.${column}.${values}`) {
        lost.replacement = choice;
        return;
      }
  throw new Refusal(
    `--rename=${word} does not match the models. ${all.length > 0 ? `Use one of these:${listed(all.flatMap(flagsFor))}` : 'No value that the migrations know of has been removed from an enum, so leave the flag out.'}`,
  );
}

async function askFor(
  { session: { terminal } }: Migrator,
  lost: LostValue,
): Promise<string | undefined> {
  const { step, value, choices } = lost;
  const empty = choices.includes('') ? ', - for no value' : '';
  const question = `Which value should replace ${value} in ${step.table}.${step.to.name}? Type one of ${choices.filter(Boolean).join(', ')}${empty}, or ! if there should be no such rows:`;
  for (let tries = 0; tries < 3; tries += 1) {
    const answer = await terminal.ask(`replace ${titleOf(lost).replaceAll('.', ' ')}`, question);
    if (answer && choices.includes(answer)) return answer;
    if (answer === '-' && empty) return '';
    if (answer === '!') return undefined;
  }
  throw new Refusal(
    `No replacement was chosen for ${titleOf(lost)}. Run the command again and answer the question, or add one of these:${listed(flagsFor(lost))}`,
  );
}

/** A value that was only renamed gets its name back in a rollback. One that was merged with another cannot. */
function withReplacements(generator: Migrator, step: Change, lost: readonly LostValue[]): Change {
  const [up, down] = [new Map<string, string | null>(), new Map<string, string>()];
  for (const { value, replacement } of lost) {
    if (replacement === undefined) {
      generator.notice(
        `The migration will fail if any row of ${step.table} still has ${step.to.name} set to ${value}.`,
      );
      continue;
    }
    up.set(value, replacement || null);
    const isMerged =
      !replacement ||
      step.from.options.among?.includes(replacement) ||
      lost.some((other) => other.value !== value && other.replacement === replacement);
    if (!isMerged) down.set(replacement, value);
    else
      generator.notice(
        `A rollback cannot tell which rows of ${step.table} had ${step.to.name} set to ${value}, so it will not restore that value.`,
      );
  }
  const initial = step.to.options.default;
  const lostInitial = lost.find(({ value }) => value === initial);
  return {
    ...step,
    from: withOptions(step.from, { replace: down.size > 0 ? down : undefined }),
    to: withOptions(step.to, {
      replace: up.size > 0 ? up : undefined,
      default: lostInitial ? lostInitial.replacement || undefined : initial,
    }),
  };
}

/** Settles each lost value by `--rename`, or by asking, and gives the differences with the option `replace`. */
export async function settleEnumValues(
  generator: Migrator,
  differences: readonly Step[],
  renames: readonly Step[],
): Promise<Step[]> {
  const { flags, runFlags, session } = generator;
  const all = differences.flatMap(lostIn);
  for (const word of flags.rename.value) if (ENUM_VALUE.test(word)) applyFlag(word, all, renames);
  const open = runFlags.force.value
    ? []
    : all.filter(({ replacement }) => replacement === undefined);
  if (open.length > 0 && !session.terminal.interactive)
    throw new Refusal(
      `Rows may hold values that an enum no longer has. Choose a replacement for each value by adding one of these flags (nothing after the colon means NULL):${listed(open.flatMap(flagsFor))}\nIf no row should have them, add --force. The migration will then fail if one does.`,
    );
  for (const lost of open) lost.replacement = await askFor(generator, lost);
  return differences.map((step) =>
    step.kind === 'changeColumn'
      ? withReplacements(
          generator,
          step,
          all.filter((lost) => lost.step === step),
        )
      : step,
  );
}
