import { stripVTControlCharacters } from 'node:util';
import { ApplicationGenerator, applicationFlags } from '../base/application-generator.ts';
import type { Interview } from '../base/interview.ts';
import { playRecipe, previewInsteadOfListing, type Recipe, readRecipe } from '../base/recipe.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns, Stage } from '../core/actions/run.ts';
import { chosenOptions, flagName } from '../core/words/command-line.ts';
import { flag } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';
import { existingFlags } from '../web/access/flags.ts';
import { type Address, parseAddress, useAddress } from '../web/schema/database-url.ts';
import { ASSET_TEMPLATES, recordAssets } from './assets.ts';
import { addFeatures, FEATURES, featuresFlag } from './features.ts';
import { AppRuntimeAction } from './runtime/action.ts';
import { withRuntime } from './runtime/package-json.ts';
import { planRuntime } from './runtime/plan.ts';

export default class AppGenerator extends ApplicationGenerator {
  override readonly flags = {
    database: flag.choice(['sqlite', 'postgresql'], 'Database to use when DATABASE_URL is not set'),
    with: featuresFlag(),
    recipe: flag.text('FILE', 'Also run the generator commands in this text file'),
    from: flag.text('URL', 'Create models and pages for the existing database at this URL'),
    ...existingFlags(),
    ...applicationFlags(),
  };
  #features: readonly string[] = [];
  #recipe: Recipe | undefined;

  protected override async prepare(): Promise<void> {
    const { terminal } = this.session;
    const { quiet, json, list } = this.runFlags;
    if (!this.composed && !quiet.value && !json.value && !list.value) {
      const { default: yosay } = await import('yosay');
      const greeting = yosay("Welcome to railsish: Rails' generators for TypeScript.");
      terminal.print(terminal.hasColour ? greeting : stripVTControlCharacters(greeting));
    }
    await super.prepare();
  }

  protected override async askForArguments(interview: Interview): Promise<void> {
    const { ask } = interview;
    await interview.askName('Name of the app, and of its new folder:');
    // An existing database settles the kind of database, and may bring a sign-in of its own.
    if (this.flags.from.given) return;
    if (interview.isOpen('database')) {
      const database = await ask.choose('database', 'Database:', [
        { value: 'sqlite', hint: 'A file in the app; nothing to set up' },
        { value: 'postgresql', hint: 'Needs a PostgreSQL server' },
      ]);
      if (database !== 'sqlite') interview.flags.database = database;
    }
    if (!interview.isOpen('with')) return;
    const message = 'Features to start with (you can add each one later):';
    const features = await ask.chooseMany('features', message, FEATURES);
    if (features.length > 0) interview.flags.with = features.join(',');
  }

  protected override async play(stage: Stage): Promise<void> {
    const { with: features, recipe } = this.flags;
    this.#features = features.value;
    this.#recipe = recipe.value === undefined ? undefined : readRecipe(recipe.value, this.env.cwd);
    // Features and a recipe's lines have runs of their own, so the ledger does not keep these flags.
    features.value = [];
    recipe.value = undefined;
    if (this.#recipe) previewInsteadOfListing(this);
    await super.play(stage);
    if (this.session.wants('list')) return;

    const { readmes } = stage.session.report;
    // How to start the app is the last thing that the user should read.
    const howToStart = readmes.splice(0);
    await addFeatures(this, this.#features, stage);
    if (this.#recipe) await playRecipe(this.#recipe, this, stage);
    readmes.push(...howToStart);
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
    const addsMore = this.#features.length > 0 || this.#recipe !== undefined;
    const migrates = !address || addsMore || (access.value ?? 'public') !== 'public';
    m.readme('INSTALL', { assigns: { installed: !skipInstall.value, migrates } });
    // These only show in --list. `play` adds the features once the app's own run is in the ledger.
    for (const subject of this.#features) m.add({ kind: 'feature', subject });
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
          `${flagName(stray)} is for an existing database. Add --from with its URL, as in --from=sqlite:shop.db`,
        );
      return undefined;
    }
    const address = parseAddress(url, '--from', this.env.cwd);
    if (database.given && database.value !== address.engine)
      throw new Refusal(
        `--from points to a ${address.engine} database, but --database says ${database.value}. Leave out --database.`,
      );
    return address;
  }
}
