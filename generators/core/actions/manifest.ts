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
 * The list of things that a generator creates and changes. Your generator receives one in its
 * `manifest(m)` method.
 *
 * Calling a method only records an action. railsish performs the actions afterwards, in order,
 * which is why every generator supports `--pretend`, conflict checks, `destroy` and `update`.
 *
 * A destination `path` is relative to the project's root. A `source` is relative to the generator's
 * templates folder. To use another generator's template, put that generator's name first, as in
 * `model:fixture.ts`.
 *
 * @example
 * ```ts
 * export default class ServiceGenerator extends NamedGenerator {
 *   override manifest(m: Manifest): void {
 *     const { className, filePath } = this.names;
 *     m.classCollisions(`${className}Service`, { suffix: 'Service' });
 *     m.template('service.ts', `app/services/${filePath}_service.ts`);
 *   }
 * }
 * ```
 */
export class Manifest {
  readonly #actions: Action[];

  /** @internal */
  constructor(actions: Action[]) {
    this.#actions = actions;
  }

  /**
   * Creates a folder. You only need this for an empty folder, because the folders of generated
   * files are created automatically.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.directory('storage/exports');
   * }
   * ```
   */
  directory(path: string): void {
    this.#actions.push(new DirectoryAction(destination(path)));
  }

  /**
   * Copies a file from the generator's templates, without rendering it.
   *
   * The option `chmod` sets its permissions, `shebang` sets the interpreter on its first line, and
   * `transform` changes its text. `collision` decides what happens if the file exists with
   * different content, whatever flags the user gave: `'ask'`, `'force'` or `'skip'`.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.file('run.sh', 'bin/run', { chmod: 0o755 });
   * }
   * ```
   */
  file(source: string, path: string, options: FileOptions = {}): void {
    this.#actions.push(new FileAction('file', source, destination(path), options));
  }

  /**
   * Renders a template with EJS, and writes the result to `path`. The template is the file
   * `SOURCE.ejs` if there is one, and otherwise `SOURCE`. Values are not HTML-escaped.
   *
   * The option `assigns` gives the template variables, in addition to the generator's `locals()`.
   * The other options are those of `file`.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   // templates/report.ts.ejs can use <%= title %>.
   *   m.template('report.ts', 'app/reports/sales.ts', { assigns: { title: 'Sales' } });
   * }
   * ```
   */
  template(source: string, path: string, options: TemplateOptions = {}): void {
    this.#actions.push(new FileAction('template', source, destination(path), options));
  }

  /**
   * Copies several files, as `file` does. Each keeps its relative path, under `folder`.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   // Writes public/robots.txt and public/icons/logo.svg.
   *   m.fileEach(['robots.txt', 'icons/logo.svg'], 'public');
   * }
   * ```
   */
  fileEach(sources: readonly string[], folder = '.', options: FileOptions = {}): void {
    for (const source of sources)
      this.file(source, posix.join(folder, source.replace(/^.*:/, '')), options);
  }

  /**
   * Renders several templates, as `template` does. Each keeps its relative path, under `folder`.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.templateEach(['list.tsx', 'show.tsx'], 'app/views/reports', { assigns: { title: 'Sales' } });
   * }
   * ```
   */
  templateEach(sources: readonly string[], folder = '.', options: TemplateOptions = {}): void {
    for (const source of sources)
      this.template(source, posix.join(folder, source.replace(/^.*:/, '')), options);
  }

  /**
   * Renders a template as a database migration. Its file name is `name` with a timestamp in front,
   * which sorts after every existing migration.
   *
   * `update` never rewrites a migration. To change the schema in a later version of your generator,
   * add a second migration.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   // Writes db/migrate/TIMESTAMP_create_reports.ts.
   *   m.migrationTemplate('migration.ts', 'create_reports');
   * }
   * ```
   */
  migrationTemplate(source: string, name: string, options: MigrationOptions = {}): void {
    this.#actions.push(new MigrationAction(source, name, options));
  }

  /**
   * Adds a statement to `config/routes.ts`, where `r` is the router, with the imports that it
   * needs. The run fails if the app already has a different route for the same method and path.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.route("r.get('/about', PagesController, 'about');", [
   *     { name: 'PagesController', from: '#app/controllers/pages_controller.ts' },
   *   ]);
   * }
   * ```
   */
  route(code: string, imports: Import[] = []): void {
    this.#actions.push(new RouteAction(code, imports));
  }

  /**
   * Adds one statement, property, class member, JSX child or mixin to an existing file. Nothing is
   * added if the file already has that code.
   *
   * `place` says where the code goes. `{ call }` is the callback or object passed to that function,
   * and `{ variable }` is the object in that variable; add `property` to either for a nested
   * object. `{ element }` is a JSX element. `{ class }` is a class, where `part` chooses its
   * `'members'` (the default), its `'static'` block or its `'extends'` clause.
   *
   * The option `imports` adds the imports that the code needs. `sorted` orders the code among its
   * siblings by the first path in it, instead of putting it last. With `optional`, the run
   * continues if the file is missing or cannot be edited.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.insert('app/models/post.ts', { call: 'model' }, 'body: text()', {
   *     imports: [{ name: 'text', from: '#railsish' }],
   *   });
   * }
   * ```
   */
  insert(path: string, place: Place, code: string, options: InsertOptions = {}): void {
    this.#actions.push(new InsertAction(destination(path), place, code, options));
  }

  /**
   * Removes the property or class member named `key` from an existing file, along with any imports
   * that nothing else uses. `place` and the option `optional` work as they do for `insert`.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.remove('app/models/post.ts', { call: 'model' }, 'body');
   * }
   * ```
   */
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

  /**
   * Adds dependencies to `package.json`, or development dependencies with `dev: true`. They are
   * installed after the files are written, unless the user gives `--skip-install`. A package that
   * is already listed keeps its version.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.packages({ croner: '^11.0.0' });
   *   m.packages({ '@types/ws': '^8.0.0' }, { dev: true });
   * }
   * ```
   */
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

  /**
   * Adds library code that your generated code can import as `#railsish/NAME`. It copies the
   * generator's templates under `lib/railsish/NAME/`, which must include an `index.ts`, to the same
   * folder in the app. `destroy` removes them with the last run that needs them.
   *
   * That code should import only `#railsish` and `#railsish/extend` from the runtime. To add one of
   * railsish's own optional parts instead, use a name such as `app:csv`.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   // The app can now import from '#railsish/clock'.
   *   m.runtime('clock');
   * }
   * ```
   */
  runtime(name: string): void {
    this.#actions.push(new RuntimeAction(name));
  }

  /**
   * Runs another generator at this point, as part of the same run. It may also be a plain Yeoman
   * generator. `args` are its arguments, and `options` are its flags, with their names in camel
   * case.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   // The same as: model Post title --skip-fixture
   *   m.dependency('model', ['Post', 'title'], { skipFixture: true });
   * }
   * ```
   */
  dependency(generator: string, args: readonly string[] = [], options: object = {}): void {
    this.#actions.push(new DependencyAction(generator, args, options));
  }

  /**
   * Checks that a class name is free. The run fails, and suggests other names, if the name is
   * reserved or if a file under `app/` exports it. Files that this manifest writes do not count.
   *
   * If your generator adds a suffix to the name that the user typed, pass it as `suffix`, so that
   * the suggestions leave it out.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.classCollisions('SalesReport', { suffix: 'Report' });
   * }
   * ```
   */
  classCollisions(name: string, options: ClassCollisionsOptions = {}): void {
    this.#actions.push(new ClassCollisionsAction(name, options));
  }

  /**
   * Declares that the generated code depends on a file. `destroy` then refuses to undo the run that
   * created the file until this run has been undone, unless the user adds `--force`.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.needs('app/models/user.ts');
   * }
   * ```
   */
  needs(path: string): void {
    this.#actions.push(new NeedsAction(destination(path)));
  }

  /**
   * Renders a template and prints it once the files are written, for example to tell the user what
   * to do next. It is not printed with `--pretend`.
   *
   * @example
   * ```ts
   * function manifest(m: Manifest): void {
   *   m.readme('INSTALL', { assigns: { path: '/reports' } });
   * }
   * ```
   */
  readme(source: string, options: TextOptions = {}): void {
    this.#actions.push(new ReadmeAction(source, options));
  }
}
