import { isDeepStrictEqual } from 'node:util';
import { undoDirectory } from '../actions/directory.ts';
import { undoEdit } from '../actions/edit.ts';
import { isSuperseded, retireFile } from '../actions/file-update.ts';
import type { Action, Author, Stage, UpdateRun } from '../actions/run.ts';
import { type Effect, isEdit, type RunRecord } from '../ledger/format.ts';
import { titleOf } from '../ledger/ledger.ts';
import { findBrokenImports } from '../tree/importers.ts';
import { listed, Refusal } from '../words/refusal.ts';
import { create, replay } from './create.ts';

/** Whether an effect stands although today's manifest does not have its action. */
function outlives(effect: Effect, stage: Stage): boolean {
  if (effect.kind === 'file') return effect.migration === true || isSuperseded(stage, effect);
  return effect.kind === 'directory' || effect.kind === 'dependency' || effect.kind === 'remove';
}

async function replayOne(
  old: RunRecord,
  generator: Author,
  actions: Action[],
  stage: Stage,
  conflicted: Set<string>,
): Promise<void> {
  const { ledger, tree } = stage;
  const unclaimed = [...old.actions];
  const record: RunRecord = { ...old, needs: [...old.needs], actions: [] };
  const run: UpdateRun = {
    ...stage,
    layout: generator.layout,
    generator,
    record,
    entry: ledger.entryOf(old),
    commands: { create, replay },
    abandoned: old.actions
      .filter((effect) => effect.kind === 'file')
      .filter(
        ({ path, migration }) => !migration && !actions.some(({ writes }) => writes === path),
      ),
    conflicted,
    later: [],
    claim(test) {
      const index = unclaimed.findIndex(test);
      return index < 0 ? undefined : unclaimed.splice(index, 1)[0];
    },
  };
  for (const action of actions) await action.update?.(run);

  const retired = unclaimed.filter((effect) => !outlives(effect, stage));
  const kept = unclaimed.filter((effect) => !retired.includes(effect));
  const isSame =
    retired.length === 0 && record.actions.every((effect) => old.actions.includes(effect));
  const original = old.actions;
  // The ledger has to stop naming what goes, or it would seem to be needed still.
  old.actions = original.filter((effect) => !retired.includes(effect));
  for (const effect of retired.toReversed()) {
    if (effect.kind === 'file') retireFile(run, effect);
    else if (isEdit(effect) && tree.exists(effect.path))
      undoEdit(effect, { ...run, collision: 'ask' });
  }
  const count = record.actions.length;
  for (const task of run.later) task();
  if (isSame && record.actions.slice(count).every((effect) => original.includes(effect))) return;

  const emptied = (effect: Effect): boolean =>
    effect.kind === 'directory' &&
    [...retired, ...run.abandoned].some(
      (each) => 'path' in each && each.path.startsWith(`${effect.path}/`),
    ) &&
    tree.entries(effect.path).length === 0 &&
    !undoDirectory(effect, run);
  const all = [
    ...kept
      .toReversed()
      .filter((effect) => !emptied(effect))
      .reverse(),
    ...record.actions,
  ];
  const distinct = all.filter(
    (effect, index) =>
      effect.kind !== 'directory' ||
      all.findIndex((other) => isDeepStrictEqual(other, effect)) === index,
  );
  ledger.amend(old, {
    version: generator.home.version,
    needs: [...new Set(record.needs)],
    actions: distinct,
  });
}

/** An import that the user wrote does not follow a file that moved, or the move of its own file. */
function warnOfLostImports({ tree, session }: Stage): void {
  const gone = session.report.lines.filter(
    ({ status, path }) => status === 'rm' && !tree.exists(path),
  );
  if (gone.length === 0) return;
  for (const { importer, path } of findBrokenImports(tree))
    session.report.warnings.add(
      `${importer} imports ${path}, which does not exist. Fix that import.`,
    );
}

/** Replays recorded runs with today's templates, and merges. Returns the files that have conflicts. */
export async function update(
  runs: readonly RunRecord[],
  summoner: Author,
  stage: Stage,
): Promise<string[]> {
  const conflicted = new Set<string>();
  // The others may need the runtime that it brings, and the ledger lists it after those that it ran itself.
  const isApplication = ({ role }: RunRecord): number => Number(role === 'application');
  for (const old of runs.toSorted((a, b) => isApplication(b) - isApplication(a))) {
    let generator: Author;
    let actions: Action[];
    try {
      generator = await summoner.summon(old.generator, old.arguments, old.options);
      if (!generator.isUpdatable) continue;
      generator.replays = old;
      actions = await generator.record();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      stage.session.report.warnings.add(`${titleOf(old)} was skipped. ${error.message}`);
      continue;
    }
    await replayOne(old, generator, actions, stage, conflicted);
  }
  warnOfLostImports(stage);
  return [...conflicted];
}

export function conflictMessage(conflicted: readonly string[]): string {
  return `Your edits conflict with the update. Resolve the conflict markers in:${listed(conflicted)}`;
}
