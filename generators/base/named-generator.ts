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

/**
 * The base class of a generator whose first argument is a NAME. If a user in a terminal leaves the
 * arguments out, it asks for NAME, for the other arguments in `synopsis`, and for each flag.
 *
 * @example
 * ```ts
 * export default class ServiceGenerator extends NamedGenerator {
 *   override readonly synopsis = 'NAME [METHOD…]';
 *
 *   override manifest(m: Manifest): void {
 *     const { className, filePath } = this.names;
 *     m.classCollisions(`${className}Service`, { suffix: 'Service' });
 *     m.template('service.ts', `app/services/${filePath}.ts`, { assigns: { methods: this.rest } });
 *   }
 * }
 * ```
 */
export class NamedGenerator extends Generator {
  /** The arguments, as `--help` shows them. If there is more than NAME, the generator asks for that too. */
  override readonly synopsis: string = 'NAME';
  /** The name to use when none is typed. A generator that has one asks no questions. */
  protected readonly defaultName: string | undefined;
  /** @internal False for a generator that always goes by its default name. */
  protected readonly takesName: boolean = true;
  #names: Names | undefined;

  /** NAME in each spelling, such as `className` and `filePath`. Throws a `Refusal` if it is missing or invalid. */
  get names(): Names {
    const typed = (this.takesName ? this.args[0] : undefined) ?? this.defaultName;
    if (typed === undefined)
      throw new Refusal(
        `NAME is missing. Usage: ${this.commandFor(this.home.id)} ${this.synopsis}`,
      );
    this.#names ??= this.parseName(typed.replace(/,$/, ''));
    return this.#names;
  }

  /** The arguments after NAME. Commas between them are dropped. */
  get rest(): string[] {
    return restOf(this.args);
  }

  /** The arguments after NAME of earlier runs with the same NAME, unless those runs were destroyed. */
  protected earlierRest(): string[] {
    return this.remember('earlier', () =>
      this.project.ledger.runsOf(this.feature).flatMap((run) => restOf(run.arguments)),
    );
  }

  /** The name that `destroy` and `update` find this run by. It is `names.filePath`. */
  override identity(): string {
    return this.names.filePath;
  }

  /** Gives every template the properties of `names`, such as `className`. */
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

  /** Turns the typed NAME into `names`. Override it to remove a suffix or to refuse some names. */
  protected parseName(typed: string): Names {
    return new Names(typed);
  }

  /** Throws a `Refusal` if there is an argument after NAME. Call it if your generator takes none. */
  protected refuseRest(): void {
    const [extra] = this.takesName ? this.rest : this.args;
    if (extra)
      throw new Refusal(
        `${extra} is one argument too many. Usage: ${this.commandFor(this.home.id)} ${this.synopsis}`,
      );
  }
}

/** `PagesController` and `pages_controller` name the same controller as `pages`. */
export function withoutSuffix(typed: string, suffix: string): Names {
  const { singular } = new Names(typed);
  const repeats = singular.endsWith(`_${suffix}`);
  return new Names(repeats ? typed.slice(0, -suffix.length).replace(/[-_]$/, '') : typed);
}
