import { basename, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns } from '../core/actions/run.ts';
import { initRepository, isInRepository } from '../core/commit/git.ts';
import { LEDGER_FOLDER, PROJECT_FILE } from '../core/ledger/ledger.ts';
import { packageOf } from '../core/lookup/home.ts';
import { isBuiltIn } from '../core/lookup/lookup.ts';
import { findProjectRoot } from '../core/lookup/project-file.ts';
import { PACKAGE_MANAGERS } from '../core/packages/managers.ts';
import type { Formatting } from '../core/session/formatter.ts';
import { statOf } from '../core/tree/files.ts';
import { flag } from '../core/words/flags.ts';
import { capitalize } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { askFlags } from './declared-questions.ts';
import { Generator } from './generator.ts';
import { Interview } from './interview.ts';
import type { PackageSetup } from './package-setup.ts';
import { choosePackageManager, packageSetup, settingsFiles } from './package-setup.ts';

const SHARED_TEMPLATES = join(
  packageOf(fileURLToPath(import.meta.url)).root ?? '',
  'templates/application',
);

/**
 * Returns the flags that every application generator has: `--package-manager`, `--skip-install`,
 * `--skip-git` and `--shebang`. Include them when you declare flags of your own.
 *
 * @example
 * ```ts
 * export default class ToolGenerator extends ApplicationGenerator {
 *   override readonly flags = {
 *     license: flag.choice(['MIT', 'ISC'], 'The license of the new project'),
 *     ...applicationFlags(),
 *   };
 * }
 * ```
 */
export function applicationFlags() {
  return {
    packageManager: flag.optionalChoice(
      PACKAGE_MANAGERS,
      "Package manager (default: the workspace's, or the one that ran this command, or npm)",
    ),
    skipInstall: flag.boolean('Do not install packages'),
    skipGit: flag.boolean('Do not run git init'),
    shebang: flag.text('PATH', 'Interpreter for the scripts in bin/', '/usr/bin/env node'),
  };
}

/**
 * The base class of a generator that creates a new project in the folder NAME. After the files are
 * written, it runs `git init` and installs the packages. In a terminal, it asks for a missing NAME
 * and for your own flags.
 *
 * @example
 * ```ts
 * export default class ToolGenerator extends ApplicationGenerator {
 *   override readonly layout: Layout = { scope: 'tool', description: 'a command-line tool' };
 *
 *   override manifest(m: Manifest): void {
 *     this.skeleton(m);
 *     this.executable(m, 'PARTS/program.js', `bin/${this.packageName}`);
 *     this.generatorScripts(m);
 *   }
 * }
 * ```
 */
export class ApplicationGenerator extends Generator {
  /** The arguments, as `--help` shows them. */
  override readonly synopsis: string = 'NAME';
  /** The generator's flags. If you override this, include `applicationFlags()`. */
  override readonly flags = applicationFlags();
  /** @internal */
  override readonly isApplication = true;
  /** @internal */
  override readonly formats: Formatting | undefined = isBuiltIn(this.resolved)
    ? 'long lines'
    : undefined;

  /** @internal A project that remembers none was made for npm. */
  get packages(): PackageSetup {
    const { packageManager, skipInstall } = this.flags;
    const choose = (): string[] =>
      this.replays
        ? []
        : choosePackageManager(this.destinationRoot(), packageManager?.value, !skipInstall.value);
    return packageSetup(this.remember('package manager', choose));
  }

  /** The folder's name as a valid npm package name, such as `my-shop` for "My Shop". */
  get packageName(): string {
    const letters = (this.args[0] ?? '').normalize('NFD').replace(/\p{M}/gu, '');
    return (
      letters
        .toLowerCase()
        .replace(/[^a-z\d]+/g, '-')
        .replace(/^-|-$/g, '') || 'app'
    );
  }

  /** An application's run has no name in the ledger, so the project's folder can be renamed or moved. */
  override identity(): string {
    return '';
  }

  /** Gives every template `packageName`, `title`, `folder` and `packages` (the package manager). */
  override locals(): Assigns {
    const title = capitalize((this.args[0] ?? '').replace(/[-_\s]+/g, ' ').trim());
    return {
      packageName: this.packageName,
      title,
      packages: this.packages,
      folder: relative(this.env.cwd, this.destinationRoot()),
    };
  }

  /** Asks for a missing NAME and for the generator's flags. If you override this, call `super.prepare()`. */
  protected override async prepare(): Promise<void> {
    if (this.args.length > 0 || !this.canAsk) return;
    const interview = new Interview(this, this);
    // What can go wrong here depends on the folder and on the package manager, not on the manifest.
    interview.trialRun = (draft, { tree }) => {
      tree.makeFolder('.');
      return draft instanceof ApplicationGenerator && draft.packages;
    };
    await this.holdInterview(interview);
  }

  /** @internal */
  protected override async askForArguments(interview: Interview): Promise<void> {
    await interview.askName('Name of the new folder:');
    await askFlags(interview, Object.keys(applicationFlags()));
  }

  /** Whether questions can be asked: a person started this generator in a terminal, without `--json`. */
  protected get canAsk(): boolean {
    return this.session.terminal.interactive && !this.composed && !this.runFlags.json.value;
  }

  /** @internal */
  protected override findRoot(): string {
    const [name, extra] = this.args;
    const usage = `${this.commandFor(this.home.id)} ${this.synopsis}`;
    if (!name?.trim()) throw new Refusal(`NAME is missing. Name the new folder, as in: ${usage}`);
    if (extra)
      throw new Refusal(
        `${extra} is one argument too many. If the name has spaces, put it in quotes. Usage: ${usage}`,
      );
    const root = resolve(this.destinationRoot(), name);
    if (/[\p{Cc}<>:"|?*\\#%]/u.test(basename(root))) {
      throw new Refusal(
        `${JSON.stringify(name)} cannot be the name of a project's folder. Use letters, digits, spaces, - and _.`,
      );
    }
    const outer = findProjectRoot(root);
    if (outer && outer !== root && statOf(join(outer, LEDGER_FOLDER)))
      throw new Refusal(
        `${outer} is already a project. Create the new project in a folder outside of it.`,
      );

    this.args = [basename(root)];
    this.session.newRoot = root;
    return root;
  }

  /**
   * Adds all of the generator's templates to the manifest, each at its own path. Templates whose path
   * starts with `INSTALL`, `PARTS` or an entry of `leftOut` are skipped.
   *
   * A template that ends in `.ejs` is rendered, and any other is copied. A leading `_` in a name
   * becomes a dot, because npm leaves `.gitignore` out of packages.
   */
  protected skeleton(m: Manifest, leftOut: readonly string[] = []): void {
    for (const source of this.templateFiles().filter(
      (path) => !/^(INSTALL|PARTS)/.test(path) && !leftOut.some((start) => path.startsWith(start)),
    )) {
      const name = source.replace(/\.ejs$/, '');
      const path = name.replace(/(^|\/)_/g, '$1.');
      if (name === source) m.file(source, path);
      else m.template(name, path);
    }
    for (const path of settingsFiles(this.packages)) {
      const source = path === 'yarn.lock' ? 'empty' : path.replace(/^\./, '_');
      m.file(join(SHARED_TEMPLATES, source), path, {
        collision: source === 'empty' ? 'skip' : undefined,
      });
    }
  }

  /** Adds an executable Node script, with the `--shebang` line, and a `.cmd` file that starts it on Windows. */
  protected executable(m: Manifest, source: string, path: string, assigns: Assigns = {}): void {
    const shebang = this.flags.shebang.value?.replace(/^#!/, '') ?? '';
    if (!/^\/[^\r\n]+$/.test(shebang))
      throw new Refusal(
        '--shebang takes the full path of an interpreter, as in "/usr/bin/env node".',
      );
    m.template(source, path, { assigns, shebang, chmod: 0o755 });
    m.template(join(SHARED_TEMPLATES, 'twin.cmd'), `${path}.cmd`, {
      assigns: { name: basename(path) },
    });
  }

  /** Adds `bin/generate` and `bin/destroy`, and a `.yo-rc.json` that limits them to the generators of `scopes`. */
  protected generatorScripts(
    m: Manifest,
    scopes: readonly string[] = [this.layout.scope ?? []].flat(),
  ): void {
    m.template(join(SHARED_TEMPLATES, 'project.json'), PROJECT_FILE, { assigns: { scopes } });
    for (const command of ['generate', 'destroy'])
      this.executable(m, join(SHARED_TEMPLATES, 'script.js'), `bin/${command}`, { command });
  }

  /** Runs `git init` and installs the packages. If you override this, call `super.afterGenerate()`. */
  override afterGenerate(): void {
    const root = this.destinationRoot();
    const { terminal } = this.session;
    const problem =
      this.flags.skipGit.value || isInRepository(root) ? undefined : initRepository(root);
    if (problem) terminal.warn(`git init failed, so the project has no repository yet: ${problem}`);
    if (!this.flags.skipInstall.value) this.session.install(root, this.packages.name);
  }
}
