import { undoDirectory } from '../actions/directory.ts';
import { reverses, undoEdit } from '../actions/edit.ts';
import { isUnedited, undoFile } from '../actions/file.ts';
import { assertNotApplied, relocated } from '../actions/migration.ts';
import { undoRewrite } from '../actions/rewrite.ts';
import { type Stage, say } from '../actions/run.ts';
import {
  type DependencyEffect,
  type Effect,
  type FileEffect,
  isEdit,
  type RunRecord,
} from '../ledger/format.ts';
import { dependsOn, type Feature, sameFeature, titleOf } from '../ledger/ledger.ts';
import { findImporters } from '../tree/importers.ts';
import { listed, Refusal } from '../words/refusal.ts';

function dependenciesOf(run: RunRecord): DependencyEffect[] {
  return run.actions.filter((effect) => effect.kind === 'dependency');
}

/** The files that would be gone with these runs, as opposed to going back to an earlier version. */
function filesOf(runs: readonly RunRecord[], stage: Stage): FileEffect[] {
  return runs
    .flatMap((run) => run.actions)
    .flatMap((effect) =>
      effect.kind === 'file' && effect.before === undefined ? [relocated(effect, stage)] : [],
    )
    .filter(({ path }) => stage.tree.exists(path));
}

/** The other standing runs that cannot do without `runs`. */
function dependents(runs: readonly RunRecord[], stage: Stage): RunRecord[] {
  const standing = stage.ledger.runs;
  const staying = standing.filter((run) => !runs.includes(run));
  const shared = new Set(filesOf(staying, stage).map(({ path }) => path));
  const paths = new Set(filesOf(runs, stage).map(({ path }) => path));

  const buildsOn = (other: RunRecord, run: RunRecord): boolean =>
    run.role === 'application' ||
    (run.role !== 'leftover' && dependsOn(other, run)) ||
    (standing.indexOf(other) > standing.indexOf(run) &&
      other.actions
        .filter(isEdit)
        .some((later) => run.actions.filter(isEdit).some((edit) => reverses(later, edit))));
  return staying.filter(
    (other) =>
      other.needs.some((path) => paths.has(path) && !shared.has(path)) ||
      runs.some((run) => buildsOn(other, run)),
  );
}

/** Adds the runs that only `runs` brought in, and that no other run brought in too. */
function withDependencies(runs: readonly RunRecord[], stage: Stage): RunRecord[] {
  const going = [...runs];
  for (const run of going) {
    for (const feature of dependenciesOf(run)) {
      const assumed = stage.session.assumedRuns.get(feature);
      const brought = assumed
        ? [assumed]
        : stage.ledger.all.filter((other) => sameFeature(other, feature));
      const unasked =
        assumed || brought.every(({ role }) => role === 'dependency' || role === 'leftover');
      const isShared = stage.ledger.runs.some(
        (other) => !going.includes(other) && dependsOn(other, feature),
      );
      if (unasked && !isShared) {
        going.push(...brought.filter((other) => !going.includes(other)));
      }
    }
  }
  return going;
}

function assertUnneeded(
  runs: readonly RunRecord[],
  going: readonly RunRecord[],
  stage: Stage,
): void {
  const [first] = runs;
  const paths = filesOf(going, stage).map(({ path }) => path);
  const touched = [
    ...paths,
    ...going.flatMap((run) => run.actions.filter(isEdit).map(({ path }) => path)),
  ];
  const blockers = new Set(
    dependents(going, stage).map((run) =>
      [titleOf(run), ...run.needs.filter((path) => paths.includes(path)).slice(0, 1)].join(
        ', which needs ',
      ),
    ),
  );
  for (const { importer, path } of findImporters(stage.tree, paths)) {
    if (!touched.includes(importer) && stage.layout.relies?.(importer, path)) {
      blockers.add(`${importer} imports ${path}`);
    }
  }
  if (!first || blockers.size === 0) return;
  throw new Refusal(
    `${titleOf(first)} is still needed:${listed(blockers)}\nDestroy or change these first, or add --force to go on.`,
  );
}

class Undoing {
  /** The files where something stays because the user edited it. */
  readonly edited = new Set<string>();
  readonly #going: Set<RunRecord>;
  readonly #kept = new Set<Feature>();

  constructor(going: readonly RunRecord[]) {
    this.#going = new Set(going);
  }

  /** What the user edited stays in the ledger, for a later `destroy --force` to find. */
  undo(run: RunRecord, stage: Stage): void {
    if (!this.#going.delete(run)) return;
    const [left, staying]: [Effect[], Effect[]] = [[...run.actions], []];
    for (let effect = left.pop(); effect; effect = left.pop()) {
      if (undoRewrite(left.at(-1), effect, stage)) left.pop();
      else if (this.#undoEffect(effect, stage)) staying.unshift(effect);
    }
    const kept = staying.some(({ kind }) => kind !== 'directory');
    if (kept) this.#kept.add(run);
    stage.ledger.amend(run, kept ? { needs: [], actions: staying } : undefined);
  }

  #undoEffect(effect: Effect, stage: Stage): boolean {
    if (isEdit(effect)) return this.#noting(effect.path, undoEdit(effect, stage));
    switch (effect.kind) {
      case 'directory':
        return undoDirectory(effect, stage);
      case 'file': {
        const file = relocated(effect, stage);
        return this.#noting(file.path, undoFile(file, stage));
      }
      case 'dependency':
        return this.#undoDependency(effect, stage);
      case 'untouched':
        if (stage.tree.exists(effect.path)) say(stage, 'keep', effect.path, 'it was there before');
        return false;
    }
  }

  #noting(path: string, stays: boolean): boolean {
    if (stays) this.edited.add(path);
    return stays;
  }

  #undoDependency(feature: DependencyEffect, stage: Stage): boolean {
    const runs = [...this.#going].filter((run) => sameFeature(run, feature)).reverse();
    if (runs.length > 0) say(stage, 'dependency', titleOf(feature));
    else if (stage.ledger.runsOf(feature).length > 0)
      say(stage, 'keep', titleOf(feature), 'another run needs it');
    for (const run of runs) this.undo(run, { ...stage, depth: stage.depth + 1 });
    return runs.some((run) => this.#kept.has(run));
  }
}

/** Plays recorded runs backwards, newest first. */
export async function destroy(runs: readonly RunRecord[], stage: Stage): Promise<void> {
  const { tree, ledger, session } = stage;
  const going = withDependencies(runs, stage);
  const files = filesOf(going, stage);
  if (stage.collision !== 'force') assertUnneeded(runs, going, stage);
  await assertNotApplied(
    files.filter(({ migration }) => migration).map(({ path }) => path),
    stage,
  );

  for (const run of going) ledger.amend(run, { role: 'leftover' });
  const undoing = new Undoing(going);
  for (const run of runs.toReversed()) undoing.undo(run, stage);

  const { warnings } = session.report;
  if (undoing.edited.size > 0) {
    const advice = going.every((run) => !ledger.all.includes(run))
      ? ''
      : ' Run this again with --force to remove them.';
    warnings.add(
      `These differ from what was generated, and were kept.${advice}${listed(undoing.edited)}`,
    );
  }
  const gone = files.map(({ path }) => path).filter((path) => !tree.exists(path));
  for (const { importer, path } of findImporters(tree, gone))
    warnings.add(`${importer} still imports ${path}, which is gone.`);
}

/** Destroys what a replayed manifest says was made. With no record to trust, only exact matches go. */
export async function destroyAssumed(run: RunRecord, stage: Stage): Promise<void> {
  const files = filesOf(withDependencies([run], stage), stage);
  if (files.some((effect) => isUnedited(effect, stage)))
    return destroy([run], { ...stage, collision: 'skip' });
  for (const effect of run.actions) {
    if (effect.kind !== 'file') continue;
    if (stage.tree.exists(effect.path))
      say(stage, 'keep', effect.path, 'not what this generator writes');
    else if (!effect.migration) say(stage, 'missing', effect.path);
  }
  // A command that changes nothing must not add keys to the locale files either.
  if (stage.tree.revision === 0) stage.session.beforeCommit.delete(stage.tree.root);
  stage.session.report.notices.add(
    `Nothing was removed: there is no recorded run of ${titleOf(run)}, and no file matches what it would write.`,
  );
}
