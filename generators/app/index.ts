import { stripVTControlCharacters } from 'node:util';
import { ApplicationGenerator, applicationFlags } from '../base/application-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns } from '../core/actions/run.ts';
import { chosenOptions, flagName } from '../core/words/command-line.ts';
import { flag } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';
import { existingFlags } from '../web/access/flags.ts';
import { type Address, parseAddress, useAddress } from '../web/schema/database-url.ts';
import { ASSET_TEMPLATES, recordAssets } from './assets.ts';
import { AppRuntimeAction } from './runtime/action.ts';
import { withRuntime } from './runtime/package-json.ts';
import { planRuntime } from './runtime/plan.ts';

export default class AppGenerator extends ApplicationGenerator {
  override readonly flags = {
    database: flag.choice(['sqlite', 'postgresql'], 'The database when DATABASE_URL is not set'),
    from: flag.text('URL', 'Make models and pages for the database that is there already'),
    ...existingFlags(),
    ...applicationFlags(),
  };

  protected override async prepare(): Promise<void> {
    const { terminal } = this.session;
    const { quiet, json, list } = this.runFlags;
    if (!this.composed && !quiet.value && !json.value && !list.value) {
      const { default: yosay } = await import('yosay');
      const greeting = yosay("Welcome to railsish: Rails' generators for TypeScript.");
      terminal.print(terminal.hasColour ? greeting : stripVTControlCharacters(greeting));
    }
    // Whoever typed a NAME has chosen the defaults for the rest.
    const asks =
      this.args.length === 0 && this.canAsk && !this.flags.database.given && !this.flags.from.given;
    await super.prepare();
    if (asks)
      this.flags.database.set(
        (await terminal.ask('database', 'Database, sqlite or postgresql (sqlite):')) || 'sqlite',
        '--database',
      );
  }

  override locals(): Assigns {
    const databaseName = `${this.packageName.replaceAll('-', '_')}_development`;
    return {
      ...super.locals(),
      // An update must not change what an earlier app stores.
      trimsStrings: this.remember('trims strings', () => (this.replays ? [] : ['yes'])).length > 0,
      databaseUrl: this.flags.database.value === 'postgresql' && `postgresql:///${databaseName}`,
    };
  }

  override manifest(m: Manifest): void {
    const address = this.#takeAddress();
    this.#runtime(m);
    this.skeleton(m, [
      'package.json',
      'Dockerfile',
      'tsconfig.json',
      'vendor/',
      ...ASSET_TEMPLATES,
    ]);
    recordAssets(m, this);
    // Docker reads this one, and not .dockerignore, when it builds from the workspace's root.
    if (this.packages.member) m.file('PARTS/workspace.dockerignore', 'Dockerfile.dockerignore');
    this.generatorScripts(m);
    const { readOnly, access, secret, notSecret, skipInstall } = this.flags;
    const migrates = !address || (access.value ?? 'public') !== 'public';
    m.readme('INSTALL', { assigns: { installed: !skipInstall.value, migrates } });
    if (!address) return;
    useAddress(m, this, address);
    m.dependency('from-database', [], chosenOptions({ readOnly, access, secret, notSecret }));
  }

  /** The runtime, and the files that depend on whether it is the package or a copy. */
  #runtime(m: Manifest): void {
    const plan = planRuntime(this.project);
    const isCopy = !plan.tarball;
    const [first] = this.remember('first runtime', () => [this.replays ? 'copy' : 'package']);
    m.add(new AppRuntimeAction(plan));
    if (!isCopy) m.file('vendor/_gitignore', 'vendor/.gitignore');
    m.template('package.json', 'package.json', {
      transform: (text) => withRuntime(text, plan, first === 'copy'),
    });
    m.template('Dockerfile', 'Dockerfile', { assigns: { isCopy } });
    // Only the parts that the app imports are checked and built. The others lack their libraries.
    m.file('tsconfig.json', 'tsconfig.json', {
      transform: (text) =>
        isCopy ? text.replace('"lib/templates"', '"lib/railsish/parts", $&') : text,
    });
  }

  /** The flag is left empty, since the ledger keeps flags and this one may hold a password. */
  #takeAddress(): Address | undefined {
    const { from, database, readOnly, access, secret, notSecret } = this.flags;
    const url = from.value;
    from.value = undefined;
    if (url === undefined) {
      const [stray] = Object.keys(chosenOptions({ readOnly, access, secret, notSecret }));
      if (stray && !this.replays)
        throw new Refusal(
          `${flagName(stray)} is for an existing database. Name that too: --from=sqlite:shop.db`,
        );
      return undefined;
    }
    const address = parseAddress(url, '--from', this.env.cwd);
    if (database.given && database.value !== address.engine)
      throw new Refusal(`--from names a database of ${address.engine}. Leave out --database.`);
    return address;
  }
}
