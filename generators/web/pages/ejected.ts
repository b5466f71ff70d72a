import { keyIn } from '../../core/actions/editing.ts';
import type { Author, Stage } from '../../core/actions/run.ts';
import { update } from '../../core/commands/update.ts';
import { type Effect, isEdit, type RunRecord } from '../../core/ledger/format.ts';
import { changesColumns } from '../runtime.ts';

function identityOf(effect: Effect): string {
  return `${effect.kind} ${'path' in effect ? effect.path : ''} ${isEdit(effect) ? keyIn(effect.code) : ''}`;
}

/** Leaves everything as it was if the change conflicts with the user's edits: an app with markers would not start. */
async function refresh(run: RunRecord, summoner: Author, stage: Stage): Promise<void> {
  const { tree, ledger, session } = stage;
  const { lines } = session.report;
  const [before, { length }] = [{ ...run }, lines];
  const files = run.actions.flatMap((effect) =>
    effect.kind === 'file' || isEdit(effect)
      ? [{ path: effect.path, content: tree.read(effect.path) }]
      : [],
  );
  if ((await update([run], summoner, stage)).length === 0) {
    const order = before.actions.map(identityOf);
    const place = (effect: Effect): number => order.indexOf(identityOf(effect));
    run.actions.sort((a, b) => place(a) - place(b));
    return;
  }
  for (const { path, content } of files) if (content) tree.write(path, content);
  ledger.amend(run, before);
  lines.length = length;
}

/** Ejected code names a model's fields one by one, so it is written again for those that the model has now. */
export async function refreshEjected(
  modelFiles: readonly string[],
  summoner: Author,
  stage: Stage,
): Promise<void> {
  const isAffected = (effect: Effect): boolean =>
    isEdit(effect) && effect.imports.some(({ from }) => modelFiles.includes(from.slice(1)));
  const runs = stage.ledger.runs.filter(
    ({ generator, actions }) => generator === 'railsish:eject' && actions.some(isAffected),
  );
  for (const run of changesColumns(stage.tree) ? runs : []) await refresh(run, summoner, stage);
}
