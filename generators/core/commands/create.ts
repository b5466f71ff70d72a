import { chosenOptions } from '../command-line.ts';
import type { ManifestGenerator } from '../generator.ts';
import type { RunRecord } from '../ledger/format.ts';
import type { Run, Stage } from '../run.ts';

function begin(
  generator: ManifestGenerator,
  stage: Stage,
  entry: string,
  role: RunRecord['role'],
): Run {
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
  return { ...stage, layout: generator.layout, generator, record, entry };
}

/** Plays a manifest forwards. A dependency is given its parent's ledger entry. */
export async function create(
  generator: ManifestGenerator,
  stage: Stage,
  parentEntry?: string,
): Promise<void> {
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
  if (tree.revision !== revision)
    ledger.add(entry, { ...run.record, needs: [...new Set(run.record.needs)] });
  session.afterCommit.push(() => generator.afterGenerate?.());
}

/** The record that a manifest would leave in a tree that had none of its files. Changes nothing. */
export async function replay(generator: ManifestGenerator, stage: Stage): Promise<RunRecord> {
  const run = begin(generator, stage, '', 'component');
  for (const action of await generator.record()) await action.assume?.(run);
  return run.record;
}
