import { Generator } from '../base/generator.ts';
import { replay } from '../core/commands/create.ts';
import { destroy, destroyAssumed } from '../core/commands/destroy.ts';
import { list } from '../core/commands/list.ts';
import type { ManifestGenerator } from '../core/generator.ts';
import { underscore } from '../core/inflection.ts';
import type { RunRecord } from '../core/ledger/format.ts';
import { listed, Refusal } from '../core/refusal.ts';
import type { Stage } from '../core/run.ts';

function asPath(typed: string): string {
  return typed.split(/::|\//).map(underscore).join('/');
}

export default class DestroyGenerator extends Generator {
  override readonly synopsis = 'GENERATOR [NAME…]';
  protected override readonly passesFlagsOn = true;

  protected override async play(stage: Stage): Promise<void> {
    const name = this.args.find((word) => !word.startsWith('-'));
    if (!name) throw new Refusal(`GENERATOR is missing: ${this.commandFor('destroy')} model Post`);
    const target = await this.summon(name, this.args.toSpliced(this.args.indexOf(name), 1));
    if (this.session.wants('list')) return list(target, this.session);

    const runs = this.#recordedRuns(target);
    const targetStage = { ...stage, layout: target.layout };
    await (runs.length > 0
      ? destroy(runs, targetStage)
      : destroyAssumed(await replay(target, targetStage), targetStage));
  }

  /** The ledger knows a run's names, so no singular has to be guessed from a plural. */
  #recordedRuns(target: ManifestGenerator): RunRecord[] {
    const runs = this.project.ledger.all.filter((run) => run.generator === target.home.id);
    const names = new Set(runs.map((run) => run.name));
    const [typed, ...rest] = target.args;
    if (typed === undefined && names.size === 1 && !target.synopsis.startsWith('NAME')) return runs;

    const path = asPath(typed ?? '');
    const known =
      runs.find((run) => run.name === path) ?? runs.find((run) => run.aliases.includes(path));
    const name = known?.name ?? target.identity();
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
