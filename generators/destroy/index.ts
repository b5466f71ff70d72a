import { anyLayout, Generator } from '../base/generator.ts';
import { localeUpkeep } from '../base/locale-upkeep.ts';
import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Stage } from '../core/actions/run.ts';
import { replay } from '../core/commands/create.ts';
import { destroy, destroyAssumed } from '../core/commands/destroy.ts';
import { list } from '../core/commands/list.ts';
import { isEdit, type RunRecord } from '../core/ledger/format.ts';
import { asPath, isRunOf } from '../core/ledger/ledger.ts';
import { lookUp } from '../core/lookup/lookup.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { webLayout } from '../layout/web.ts';
import { refreshEjected } from '../web/pages/ejected.ts';
import { followEjection, isRuntimeEjection } from '../web/runtime.ts';

export default class DestroyGenerator extends Generator {
  override readonly layout = anyLayout;
  override readonly synopsis = 'GENERATOR [NAME…]';
  protected override readonly passesFlagsOn = true;

  protected override async play(stage: Stage): Promise<void> {
    const name = this.args.find((word) => !word.startsWith('-'));
    if (!name)
      throw new Refusal(
        `GENERATOR is missing. Name the generator to undo, as in: ${this.commandFor('destroy')} model Post`,
      );
    const words = this.args.toSpliced(this.args.indexOf(name), 1);
    const recorded = this.project.ledger.all.filter((run) => isRunOf(run, name));
    // The ledger is enough to undo the runs of a generator that has been removed since.
    const isGone = recorded.length > 0 && !lookUp(name, this.destinationRoot(), this.env);
    const target = isGone ? undefined : await this.summon(name, words);
    if (target && this.session.wants('list')) return list(target, this.session);

    const runs = this.#named(recorded, target?.args ?? words, target);
    const locales = await localeUpkeep(stage.tree);
    const upkept = locales?.unedited(stage);
    const targetStage = { ...stage, layout: target?.layout ?? webLayout, upkept };
    locales?.beforeDestroy(runs, targetStage);
    if (runs.length > 0) {
      const edited = runs.flatMap((run) => run.actions.filter(isEdit).map(({ path }) => path));
      await destroy(runs, targetStage);
      if (runs.some(isRuntimeEjection)) return followEjection(this, targetStage);
      return refreshEjected(edited, this, targetStage);
    }
    if (!target)
      throw new Refusal(
        `There is no recorded run of ${[name, ...words].join(' ')}, and that generator is not installed. To list what has been generated, run: ${this.commandFor('status')}`,
      );
    await destroyAssumed(await replay(target, targetStage), targetStage);
  }

  /** The ledger knows a run's names, so no singular has to be guessed from a plural. */
  #named(
    runs: RunRecord[],
    [typed, ...rest]: readonly string[],
    target: ManifestGenerator | undefined,
  ): RunRecord[] {
    const names = new Set(runs.map((run) => run.name));
    const needsName = target?.synopsis.startsWith('NAME') || target?.isVariant;
    if (typed === undefined && names.size === 1 && !needsName) return runs;

    const path = asPath(typed ?? '');
    const known =
      // `add_body_to_posts_2` has to go before `add_body_to_posts`.
      runs.findLast((run) => run.aliases.includes(path) && run.name.startsWith(`${path}_`)) ??
      runs.find((run) => run.name === path) ??
      runs.find((run) => run.aliases.includes(path));
    const name = (target?.isVariant ? undefined : known?.name) ?? target?.identity();
    const found = runs.filter((run) => run.name === name);
    const others = rest.filter(
      (word) => names.has(asPath(word)) && !found.some((run) => run.arguments.includes(word)),
    );
    if (found.length > 0 && others.length > 0) {
      const commands = [typed, ...others].map(
        (word) => `${this.commandFor('destroy')} ${this.args[0]} ${word}`,
      );
      throw new Refusal(`destroy takes one name at a time:${listed(commands)}`);
    }
    return found;
  }
}
