import { posix } from 'node:path';
import type { Import } from '../syntax/imports.ts';
import type { Place } from '../syntax/places.ts';
import { ClassCollisionsAction, type ClassCollisionsOptions } from './class-collisions.ts';
import { DependencyAction } from './dependency.ts';
import { DirectoryAction } from './directory.ts';
import { type EditOptions, InsertAction, type InsertOptions } from './edit.ts';
import { EntryAction } from './entry.ts';
import type { FileOptions, TemplateOptions, TextOptions } from './file.ts';
import { FileAction } from './file-action.ts';
import { MigrationAction, type MigrationOptions } from './migration.ts';
import { NeedsAction } from './needs.ts';
import { ReadmeAction } from './readme.ts';
import { RemoveAction, type Rewrite, RewriteAction, type RewriteOptions } from './rewrite.ts';
import { RouteAction } from './route.ts';
import { type Action, destination, type Run } from './run.ts';
import { RuntimeAction } from './runtime.ts';

/**
 * What a generator makes, in order. Calls only record; a command plays them.
 *
 * Destinations are relative to the project's root. Sources are relative to the generator's
 * templates, and `model:fixture.ts` borrows another generator's.
 */
export class Manifest {
  readonly #actions: Action[];

  /** @internal */
  constructor(actions: Action[]) {
    this.#actions = actions;
  }

  /** Makes a folder. The folders that files need are made without this. */
  directory(path: string): void {
    this.#actions.push(new DirectoryAction(destination(path)));
  }

  /** Copies a file: `m.file('run.sh', 'bin/run', { chmod: 0o755 })`. */
  file(source: string, path: string, options: FileOptions = {}): void {
    this.#actions.push(new FileAction('file', source, destination(path), options));
  }

  /** Renders `SOURCE.ejs`, or else `SOURCE`, with EJS. Nothing is HTML-escaped. */
  template(source: string, path: string, options: TemplateOptions = {}): void {
    this.#actions.push(new FileAction('template', source, destination(path), options));
  }

  /** Copies each source to the same path under `folder`. */
  fileEach(sources: readonly string[], folder = '.', options: FileOptions = {}): void {
    for (const source of sources)
      this.file(source, posix.join(folder, source.replace(/^.*:/, '')), options);
  }

  /** Renders each source to the same path under `folder`. */
  templateEach(sources: readonly string[], folder = '.', options: TemplateOptions = {}): void {
    for (const source of sources)
      this.template(source, posix.join(folder, source.replace(/^.*:/, '')), options);
  }

  /** Renders a migration, numbered above all others: `m.migrationTemplate('migration.ts', 'create_posts')`. */
  migrationTemplate(source: string, name: string, options: MigrationOptions = {}): void {
    this.#actions.push(new MigrationAction(source, name, options));
  }

  /** Adds a route: `m.route("r.get('/about', PagesController, 'about');", [controllerImport])`. */
  route(code: string, imports: Import[] = []): void {
    this.#actions.push(new RouteAction(code, imports));
  }

  /** Adds code once: `m.insert('app/models/post.ts', { call: 'model' }, 'body: text()', { imports })`. */
  insert(path: string, place: Place, code: string, options: InsertOptions = {}): void {
    this.#actions.push(new InsertAction(destination(path), place, code, options));
  }

  /** Takes a property or class member out, with the imports that only it used. */
  remove(path: string, place: Place, key: string, options: EditOptions = {}): void {
    this.#actions.push(new RemoveAction(destination(path), place, key, options));
  }

  /** @internal Offers each item at a place to `change`. */
  rewrite(path: string, place: Place, change: Rewrite, options: RewriteOptions = {}): void {
    this.#actions.push(new RewriteAction(destination(path), place, change, options));
  }

  /** @internal For work that has to see the tree as the actions before it have left it. */
  review(subject: string, create: (run: Run) => void | Promise<void>): void {
    this.#actions.push({ kind: 'review', subject, create });
  }

  /** @internal Records an action of a kind that the engine does not have. */
  add(action: Action): void {
    this.#actions.push(action);
  }

  /** Adds packages to package.json, which a real run then installs: `m.packages({ croner: '^11.0.0' })`. */
  packages(ranges: Record<string, string>, { dev = false } = {}): void {
    const section = dev ? 'devDependencies' : 'dependencies';
    for (const [key, value] of Object.entries(ranges))
      this.#actions.push(new EntryAction('package', { section, key, value }));
  }

  /** @internal Adds scripts to package.json. */
  scripts(commands: Record<string, string>): void {
    for (const [key, value] of Object.entries(commands))
      this.#actions.push(new EntryAction('script', { section: 'scripts', key, value }));
  }

  /** Brings the templates under `lib/railsish/NAME/` as a part of the runtime, imported as `#railsish/NAME`. */
  runtime(name: string): void {
    this.#actions.push(new RuntimeAction(name));
  }

  /** Runs another generator here: `m.dependency('model', ['Post', 'title'], { skipFixture: true })`. */
  dependency(generator: string, args: readonly string[] = [], options: object = {}): void {
    this.#actions.push(new DependencyAction(generator, args, options));
  }

  /** Refuses the run if the name is reserved, or exported by a file that the manifest does not write. */
  classCollisions(name: string, options: ClassCollisionsOptions = {}): void {
    this.#actions.push(new ClassCollisionsAction(name, options));
  }

  /** Says that the generated code relies on a file, so that it is not destroyed first. */
  needs(path: string): void {
    this.#actions.push(new NeedsAction(destination(path)));
  }

  /** Prints a template after a real run. */
  readme(source: string, options: TextOptions = {}): void {
    this.#actions.push(new ReadmeAction(source, options));
  }
}
