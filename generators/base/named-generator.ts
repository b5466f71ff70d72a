import { basename } from 'node:path';
import type { Assigns } from '../core/actions/run.ts';
import { Names } from '../core/words/names.ts';
import { Refusal } from '../core/words/refusal.ts';
import { askDeclared } from './declared-questions.ts';
import { Generator } from './generator.ts';
import type { Interview } from './interview.ts';

function restOf(args: readonly string[]): string[] {
  return args
    .slice(1)
    .flatMap((word) => word.split(/,(?![^{]*})/))
    .map((word) => word.trim())
    .filter(Boolean);
}

/** The base of a generator whose first argument is a NAME. */
export class NamedGenerator extends Generator {
  override readonly synopsis: string = 'NAME';
  /** The name to use when none is typed. Without one, NAME is required. */
  protected readonly defaultName: string | undefined;
  /** @internal False for a generator that always goes by its default name. */
  protected readonly takesName: boolean = true;
  #names: Names | undefined;

  get names(): Names {
    const typed = (this.takesName ? this.args[0] : undefined) ?? this.defaultName;
    if (typed === undefined)
      throw new Refusal(`NAME is missing: ${this.commandFor(this.home.id)} ${this.synopsis}`);
    this.#names ??= this.parseName(typed.replace(/,$/, ''));
    return this.#names;
  }

  /** The arguments after NAME. Commas between them are dropped. */
  get rest(): string[] {
    return restOf(this.args);
  }

  /** The arguments after NAME of the standing runs of this generator under this name. */
  protected earlierRest(): string[] {
    return this.remember('earlier', () =>
      this.project.ledger.runsOf(this.feature).flatMap((run) => restOf(run.arguments)),
    );
  }

  override identity(): string {
    return this.names.filePath;
  }

  /** Every property of `names`, such as `className`. */
  override locals(): Assigns {
    return { ...this.names };
  }

  /** @internal Not if it has a default name, or a flag has made the name unnecessary. */
  override get asksForArguments(): boolean {
    try {
      this.identity();
      return false;
    } catch {
      return this.takesName && this.defaultName === undefined;
    }
  }

  /** @internal */
  protected override askForArguments(interview: Interview): Promise<void> {
    return askDeclared(interview, basename(this.home.folder).replace(/[-_]/g, ' '), this.synopsis);
  }

  protected parseName(typed: string): Names {
    return new Names(typed);
  }

  /** For a generator that takes nothing after NAME. */
  protected refuseRest(): void {
    const [extra] = this.takesName ? this.rest : this.args;
    if (extra)
      throw new Refusal(
        `${extra} is one argument too many: ${this.commandFor(this.home.id)} ${this.synopsis}`,
      );
  }
}

/** `PagesController` and `pages_controller` name the same controller as `pages`. */
export function withoutSuffix(typed: string, suffix: string): Names {
  const { singular } = new Names(typed);
  const repeats = singular.endsWith(`_${suffix}`);
  return new Names(repeats ? typed.slice(0, -suffix.length).replace(/[-_]$/, '') : typed);
}
