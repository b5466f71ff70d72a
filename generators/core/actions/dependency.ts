import { create, replay } from '../commands/create.ts';
import { applyProjectDefaults } from '../entering.ts';
import type { ManifestGenerator } from '../generator.ts';
import { dependsOn, hadArguments, titleOf } from '../ledger/ledger.ts';
import { isManifestClass, loadGenerator } from '../loading.ts';
import { Refusal } from '../refusal.ts';
import { type Action, type Run, say, type UpdateRun } from '../run.ts';
import { runPlainGenerator } from './plain-dependency.ts';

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

  /** Gives nothing for a plain Yeoman generator, which has no manifest. */
  async nested(parent: ManifestGenerator): Promise<ManifestGenerator | undefined> {
    const loaded = await loadGenerator(parent.locate(this.generator));
    if (!isManifestClass(loaded.Class)) return undefined;
    const generator = await parent.summon(this.generator, this.args, this.options, loaded);
    applyProjectDefaults(generator);
    return generator;
  }

  async create(run: Run): Promise<void> {
    const generator = await this.nested(run.generator);
    if (!generator)
      return runPlainGenerator(
        run,
        this.generator,
        run.generator.locate(this.generator),
        this.args,
        this.options,
      );
    const { feature } = generator;
    // What another command generated and the user has edited since is not this command's to question.
    const settled =
      run.ledger.runsOf(feature).some((earlier) => hadArguments(earlier, generator.args)) &&
      !run.ledger.runsOf(run.record).some((earlier) => dependsOn(earlier, feature));

    say(run, 'dependency', titleOf(feature));
    run.record.actions.push({ kind: 'dependency', ...feature });
    await create(
      generator,
      { ...run, collision: settled ? 'skip' : run.collision, depth: run.depth + 1 },
      run.entry,
    );
  }

  /** A dependency has a run of its own to be updated by. What a plain Yeoman generator wrote stays as it is. */
  async update(run: UpdateRun): Promise<void> {
    const generator = await this.nested(run.generator).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      run.session.report.warnings.add(`${this.subject} was passed over. ${error.message}`);
    });
    if (!generator) {
      const keep = () => run.claim((effect) => effect.kind === 'file' && effect.plain === true);
      for (let effect = keep(); effect; effect = keep()) run.record.actions.push(effect);
    } else if (
      !run.ledger.runsOf(run.record).some((earlier) => dependsOn(earlier, generator.feature))
    )
      await this.create(run);
  }

  async assume(run: Run): Promise<void> {
    const generator = await this.nested(run.generator);
    if (!generator) return;
    const effect = { kind: 'dependency', ...generator.feature } as const;
    if (run.ledger.runsOf(effect).length > 0) return;
    run.record.actions.push(effect);
    run.session.assumedRuns.set(effect, await replay(generator, run));
  }
}
