import { spawnSync } from 'node:child_process';
import { basename, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { flag } from '../core/flags.ts';
import { initRepository, isInRepository } from '../core/git.ts';
import { packageOf } from '../core/home.ts';
import { capitalize } from '../core/inflection.ts';
import { LEDGER_FOLDER } from '../core/ledger/ledger.ts';
import type { Manifest } from '../core/manifest.ts';
import { findProjectRoot, PROJECT_FILE } from '../core/project-file.ts';
import { Refusal } from '../core/refusal.ts';
import type { Assigns } from '../core/templates.ts';
import { statOf } from '../core/tree.ts';
import { Generator } from './generator.ts';

const SHARED_TEMPLATES = join(
  packageOf(fileURLToPath(import.meta.url)).root ?? '',
  'templates/application',
);

export function applicationFlags() {
  return {
    skipInstall: flag.boolean('Do not run npm install'),
    skipGit: flag.boolean('Do not run git init'),
    shebang: flag.text('PATH', 'What runs the scripts in bin/', '/usr/bin/env node'),
  };
}

/** The base of a generator that makes a new project in the folder NAME, installs it, and runs `git init`. */
export class ApplicationGenerator extends Generator {
  override readonly synopsis: string = 'NAME';
  override readonly flags = applicationFlags();
  /** @internal */
  override readonly isApplication = true;

  /** `my-shop` for the folder "My Shop", as npm wants it. */
  get packageName(): string {
    const letters = (this.args[0] ?? '').normalize('NFD').replace(/\p{M}/gu, '');
    return (
      letters
        .toLowerCase()
        .replace(/[^a-z\d]+/g, '-')
        .replace(/^-|-$/g, '') || 'app'
    );
  }

  /** The ledger moves with the project, so it holds no path to it. */
  override identity(): string {
    return '';
  }

  override locals(): Assigns {
    const title = capitalize((this.args[0] ?? '').replace(/[-_\s]+/g, ' ').trim());
    return {
      packageName: this.packageName,
      title,
      folder: relative(this.env.cwd, this.destinationRoot()),
    };
  }

  protected override async prepare(): Promise<void> {
    if (this.args.length === 0 && this.canAsk)
      this.args = [await this.session.terminal.ask('name', 'Name of the new folder:')];
  }

  /** Whether a person is there to answer. */
  protected get canAsk(): boolean {
    return this.session.terminal.interactive && !this.composed && !this.runFlags.json.value;
  }

  /** @internal */
  protected override findRoot(): string {
    const [name, extra] = this.args;
    const usage = `${this.commandFor(this.home.id)} ${this.synopsis}`;
    if (!name?.trim()) throw new Refusal(`NAME is missing: ${usage}`);
    if (extra)
      throw new Refusal(
        `${extra} is one argument too many: ${usage}. Quote a name that has spaces.`,
      );
    const root = resolve(this.destinationRoot(), name);
    if (/[\p{Cc}<>:"|?*\\#%]/u.test(basename(root))) {
      throw new Refusal(
        `${JSON.stringify(name)} cannot be a project's folder. Use letters, digits, spaces, - and _.`,
      );
    }
    const outer = findProjectRoot(root);
    if (outer && outer !== root && statOf(join(outer, LEDGER_FOLDER)))
      throw new Refusal(`${outer} is already a project. Make the new one outside it.`);

    this.args = [basename(root)];
    this.session.newRoot = root;
    return root;
  }

  /**
   * Records every template at the same path, but for those whose path starts with INSTALL or PARTS. One
   * that ends in `.ejs` is rendered, and a leading `_` becomes a dot, since npm packs no `.gitignore`.
   */
  protected skeleton(m: Manifest): void {
    for (const source of this.templateFiles().filter((path) => !/^(INSTALL|PARTS)/.test(path))) {
      const name = source.replace(/\.ejs$/, '');
      const path = name.replace(/(^|\/)_/g, '$1.');
      if (name === source) m.file(source, path);
      else m.template(name, path);
    }
  }

  /** Records a Node script with the chosen shebang, and its `.cmd` twin for Windows. */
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

  /** Records bin/generate and bin/destroy, and the .yo-rc.json that limits them to the generators of these scopes. */
  protected generatorScripts(
    m: Manifest,
    scopes: readonly string[] = [this.layout.scope ?? []].flat(),
  ): void {
    m.template(join(SHARED_TEMPLATES, 'project.json'), PROJECT_FILE, { assigns: { scopes } });
    for (const command of ['generate', 'destroy'])
      this.executable(m, join(SHARED_TEMPLATES, 'script.js'), `bin/${command}`, { command });
  }

  override afterGenerate(): void {
    const root = this.destinationRoot();
    const { terminal } = this.session;
    const problem =
      this.flags.skipGit.value || isInRepository(root) ? undefined : initRepository(root);
    if (problem) terminal.warn(`git init failed, so the project has no repository yet: ${problem}`);
    if (this.flags.skipInstall.value) return;

    const silent = this.session.wants('quiet') || this.session.wants('json');
    if (!silent) terminal.print('\nRunning npm install');
    const args = [
      'install',
      '--no-fund',
      '--no-audit',
      '--include=dev',
      ...(silent ? ['--loglevel=error'] : []),
    ];
    const { status } = spawnSync('npm', args, {
      cwd: root,
      shell: process.platform === 'win32',
      stdio: ['ignore', silent ? 'ignore' : 'inherit', 'inherit'],
    });
    if (status !== 0)
      throw new Refusal(`The files are written, but npm install failed. Run it again in ${root}.`);
  }
}
