import { isDeepStrictEqual } from 'node:util';
import { create, replay } from '../commands/create.ts';
import type { ManifestGenerator } from '../generator.ts';
import type { RunRecord } from '../ledger/format.ts';
import { dependsOn, type Feature, titleOf } from '../ledger/ledger.ts';
import { type Action, type Run, say } from '../run.ts';

/** What a destroy without ledger entries takes the runs of a generator's dependencies to have been. */
export const assumedRuns = new WeakMap<Feature, RunRecord>();

export class DependencyAction implements Action {
  readonly kind = 'dependency';
  readonly subject: string;
  readonly generator: string;
  readonly args: readonly string[];
  readonly options: object;

  constructor(generator: string, args: readonly string[], options: object) {
    this.subject = [generator, ...args].join(' ');
    this.generator = generator;
    this.args = args;
    this.options = options;
  }

  instantiate(parent: ManifestGenerator): Promise<ManifestGenerator> {
    return parent.summon(this.generator, this.args, this.options);
  }

  async create(run: Run): Promise<void> {
    const generator = await this.instantiate(run.generator);
    const { feature } = generator;
    // What another command generated and the user has edited since is not this command's to question.
    const settled =
      run.ledger
        .runsOf(feature)
        .some((earlier) =>
          isDeepStrictEqual(earlier.arguments.slice(1), generator.args.slice(1)),
        ) && !run.ledger.runsOf(run.record).some((earlier) => dependsOn(earlier, feature));

    say(run, 'dependency', titleOf(feature));
    run.record.actions.push({ kind: 'dependency', ...feature });
    await create(
      generator,
      { ...run, collision: settled ? 'skip' : run.collision, depth: run.depth + 1 },
      run.entry,
    );
  }

  async assume(run: Run): Promise<void> {
    const generator = await this.instantiate(run.generator);
    const effect = { kind: 'dependency', ...generator.feature } as const;
    if (run.ledger.runsOf(effect).length > 0) return;
    run.record.actions.push(effect);
    assumedRuns.set(effect, await replay(generator, run));
  }
}
