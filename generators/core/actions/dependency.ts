import { dependsOn, hadArguments, PROJECT_FILE, titleOf } from '../ledger/ledger.ts';
import { Refusal } from '../words/refusal.ts';
import { writeFile } from './file.ts';
import type { Author } from './run.ts';
import { type Action, type Run, say, type UpdateRun } from './run.ts';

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
  nested(parent: Author): Promise<Author | undefined> {
    return parent.summonDependency(this.generator, this.args, this.options);
  }

  /** What it wrote becomes this run's, so preview, conflicts and destroy cover it. The rest of it waits for the commit. */
  async #createPlain(run: Run): Promise<void> {
    const { session } = run;
    const { files, finish } = await run.generator.runPlain(this.generator, this.args, this.options);
    say(run, 'dependency', this.generator);
    for (const { path, content, mode: chmod } of files) {
      const collision = path === PROJECT_FILE ? 'force' : undefined;
      const inner = { ...run, depth: run.depth + 1 };
      if (content) await writeFile(inner, { path, plain: true }, content, { chmod, collision });
      else
        session.report.warnings.add(`${this.generator} wanted to delete ${path}, which was kept.`);
    }
    session.afterCommit.push(finish);
  }

  async create(run: Run): Promise<void> {
    const generator = await this.nested(run.generator);
    if (!generator) return this.#createPlain(run);
    const { feature } = generator;
    // What another command generated and the user has edited since is not this command's to question.
    const settled =
      run.ledger.runsOf(feature).some((earlier) => hadArguments(earlier, generator.args)) &&
      !run.ledger.runsOf(run.record).some((earlier) => dependsOn(earlier, feature));

    say(run, 'dependency', titleOf(feature));
    run.record.actions.push({ kind: 'dependency', ...feature });
    await run.commands.create(
      generator,
      { ...run, collision: settled ? 'skip' : run.collision, depth: run.depth + 1 },
      run.entry,
    );
  }

  /** A dependency has a run of its own to be updated by. What a plain Yeoman generator wrote stays as it is. */
  async update(run: UpdateRun): Promise<void> {
    const generator = await this.nested(run.generator).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      run.session.report.warnings.add(`${this.subject} was skipped. ${error.message}`);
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
    run.session.assumedRuns.set(effect, await run.commands.replay(generator, run));
  }
}
