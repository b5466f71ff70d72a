import { stripVTControlCharacters } from 'node:util';
import { ApplicationGenerator, applicationFlags } from '../base/application-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns } from '../core/actions/run.ts';
import { flag } from '../core/words/flags.ts';

/** Other generators bring these. They stand among the app's templates because they import the rest of its runtime. */
const OPTIONAL_PARTS = ['api', 'bulk', 'csv'].map((name) => `lib/railsish/${name}/`);

export default class AppGenerator extends ApplicationGenerator {
  override readonly flags = {
    database: flag.choice(['sqlite', 'postgresql'], 'The database when DATABASE_URL is not set'),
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
    const asks = this.args.length === 0 && this.canAsk && !this.flags.database.given;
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
      databaseUrl: this.flags.database.value === 'postgresql' && `postgresql:///${databaseName}`,
    };
  }

  override manifest(m: Manifest): void {
    this.skeleton(m, OPTIONAL_PARTS);
    // Docker reads this one, and not .dockerignore, when it builds from the workspace's root.
    if (this.packages.member) m.file('PARTS/workspace.dockerignore', 'Dockerfile.dockerignore');
    this.generatorScripts(m);
    m.readme('INSTALL', { assigns: { installed: !this.flags.skipInstall.value } });
  }
}
