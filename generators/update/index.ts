import { anyLayout, Generator } from '../base/generator.ts';
import { localeUpkeep } from '../base/locale-upkeep.ts';
import type { Stage } from '../core/actions/run.ts';
import { conflictMessage, update } from '../core/commands/update.ts';
import type { RunRecord } from '../core/ledger/format.ts';
import { asPath, dependsOn, isRunOf } from '../core/ledger/ledger.ts';
import { flag } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';

export default class UpdateGenerator extends Generator {
  override readonly layout = anyLayout;
  override readonly synopsis = '[GENERATOR [NAME]]';
  override readonly flags = {
    check: flag.boolean('Change nothing, and fail if anything is out of date'),
  };

  protected override prepare(): void {
    this.runFlags.pretend.value ||= this.flags.check.value || this.runFlags.list.value;
    this.runFlags.list.value = false;
  }

  protected override async play(stage: Stage): Promise<void> {
    const { tree, session } = stage;
    const conflicted = await update(this.#chosenRuns(), this, stage);
    // Now rather than at the commit, because a missing key is something to update too.
    (await localeUpkeep(tree))?.finish(stage);
    const isCurrent =
      tree.revision === 0 && conflicted.length === 0 && session.report.warnings.size === 0;

    if (isCurrent) this.notice('Everything is up to date.');
    if (
      session.report.lines.some(
        ({ status, path }) => status === 'create' && /^db\/migrate\/\d/.test(path),
      )
    ) {
      this.notice(this.respell('There is a new migration, so run npm run db:migrate next.'));
    }
    if (this.flags.check.value && !isCurrent)
      session.failure = `Generated code is out of date, or could not be checked. Run: ${this.commandFor('update')}`;
    else if (conflicted.length > 0) session.failure = conflictMessage(conflicted);
  }

  #chosenRuns(): RunRecord[] {
    const { runs } = this.project.ledger;
    const [generator, name, extra] = this.args;
    if (extra)
      throw new Refusal(
        `${extra} is one argument too many: ${this.commandFor('update')} ${this.synopsis}`,
      );
    if (!generator) return runs;
    const chosen = runs.filter(
      (run) =>
        isRunOf(run, generator) && (!name || [run.name, ...run.aliases].includes(asPath(name))),
    );
    if (chosen.length === 0)
      throw new Refusal(
        `There is no recorded run of ${this.args.join(' ')}. To list what has been generated, run: ${this.commandFor('status')}`,
      );
    for (const run of chosen)
      chosen.push(...runs.filter((other) => dependsOn(run, other) && !chosen.includes(other)));
    return runs.filter((run) => chosen.includes(run));
  }
}
