import type { Author, Run, Stage } from '../actions/run.ts';
import type { RunRecord } from '../ledger/format.ts';
import { chosenOptions } from '../words/command-line.ts';

function begin(generator: Author, stage: Stage, entry: string, role: RunRecord['role']): Run {
  const record: RunRecord = {
    ...generator.feature,
    version: generator.home.version,
    aliases: generator.aliases(),
    arguments: generator.args,
    options: chosenOptions(generator.flags),
    memory: Object.keys(generator.memory).length > 0 ? generator.memory : undefined,
    role,
    needs: [],
    actions: [],
  };
  return {
    ...stage,
    layout: generator.layout,
    generator,
    record,
    entry,
    commands: { create, replay },
  };
}

/** Plays a manifest forwards. A dependency is given its parent's ledger entry. */
export async function create(generator: Author, stage: Stage, parentEntry?: string): Promise<void> {
  const { tree, ledger, session } = stage;
  const actions = await generator.record();
  const entry = parentEntry ?? ledger.newEntry(generator.feature);
  const ownRole = generator.isApplication ? 'application' : 'component';
  const run = begin(generator, stage, entry, parentEntry ? 'dependency' : ownRole);
  const { revision } = tree;

  for (const action of actions) await action.check?.(run, actions);
  for (const action of actions) await action.create?.(run);

  if (!parentEntry) {
    // Asked for by name now, it no longer goes with the run that first brought it in.
    const brought = ledger.runsOf(run.record).filter(({ role }) => role === 'dependency');
    for (const earlier of brought) ledger.amend(earlier, { role: ownRole });
  }
  // A first run that changed nothing still counts if it shares what another run wrote.
  const shares =
    ledger.runsOf(run.record).length === 0 &&
    run.record.actions.some(({ kind }) => kind === 'file' || kind === 'insert');
  if (tree.revision !== revision || shares)
    ledger.add(entry, { ...run.record, needs: [...new Set(run.record.needs)] });
  session.afterCommit.push(() => generator.afterGenerate?.());
}

/** The record that a manifest would leave in a tree that had none of its files. Changes nothing. */
export async function replay(generator: Author, stage: Stage): Promise<RunRecord> {
  const run = begin(generator, stage, '', 'component');
  const { notices } = stage.session.report;
  const earlier = new Set(notices);
  for (const action of await generator.record()) await action.assume?.(run);
  // A manifest's notices are about what it creates.
  for (const notice of notices) if (!earlier.has(notice)) notices.delete(notice);
  return run.record;
}
