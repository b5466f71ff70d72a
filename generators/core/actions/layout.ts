import type { Node } from '@babel/types';
import type { Place } from '../syntax/places.ts';

/**
 * Describes a kind of project: what it is called, and where it keeps its classes, routes and
 * migrations. Generators use the layout of a railsish app by default, so you only need your own to
 * generate code for another framework.
 *
 * Leave out the parts that your projects do not have. A manifest action that needs a missing part
 * fails with an error.
 *
 * @example
 * ```ts
 * const siteLayout: Layout = {
 *   description: 'a static site',
 *   creator: 'site',
 *   scope: 'site',
 * };
 *
 * export default class PageGenerator extends NamedGenerator {
 *   override readonly layout = siteLayout;
 *
 *   override manifest(m: Manifest): void {
 *     m.template('page.md', `pages/${this.names.filePath}.md`);
 *   }
 * }
 * ```
 */
export interface Layout {
  /** What error messages call such a project, such as `a railsish app`. */
  description: string;
  /** The generator that creates such a project. It is suggested to a user who is not in one. */
  creator?: string;
  /**
   * Limits the generator to projects that list this word under `scopes` in their `.yo-rc.json`.
   * Without a scope, the generator runs in any project.
   */
  scope?: string;

  /** How `m.classCollisions()` checks a name. */
  classes?: {
    /** A name counts as taken if a file in this folder exports it. */
    folder: string;
    /** Returns the reason why a name is reserved, or `undefined` if it is not. */
    reserved(name: string): string | undefined;
  };

  /** Where `m.route()` adds a route, and how it detects duplicates. */
  routes?: {
    /** The file that holds the routes. */
    file: string;
    /** Where in that file the routes go, as for `m.insert()`. */
    place: Place;
    /** Returns the requests, such as `GET /posts`, that one call of a router method handles. */
    claims(method: string, path: string): string[];
    /**
     * For a router with nested calls: returns the requests that all the calls under a syntax node
     * handle, each with its line number.
     */
    claimsUnder?(node: Node): [claim: string, line: number | undefined][];
  };

  /** Where `m.migrationTemplate()` writes, and how `destroy` checks for applied migrations. */
  migrations?: {
    /** The folder that holds the migrations. */
    folder: string;
    /** Returns the file names, without extensions, of the migrations that the database has run. */
    applied(root: string): Promise<string[]>;
    /** Returns the command that the user should run to roll back a migration. */
    rollbackCommand(migration: string, root: string): string;
  };

  /** The folder that `m.runtime()` copies code to, and the name that the code is imported under. */
  runtime?: { folder: string; importName: string };

  /**
   * Returns whether the file `importer` would break without the file `path`. If so, `destroy`
   * refuses to remove `path`.
   */
  relies?(importer: string, path: string): boolean;
}
