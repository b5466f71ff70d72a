import type { Node } from '@babel/types';
import type { Place } from '../syntax/places.ts';

/** What the engine has to know about a kind of project. Actions that need a missing part refuse. */
export interface Layout {
  /** "a railsish app" */
  description: string;
  /** The command that makes such a project, for the message outside of one. */
  creator?: string;
  /** The projects that it fits have this among the scopes in their .yo-rc.json. Without one it fits any. */
  scope?: string;

  classes?: {
    /** The folder whose exported names count as taken. */
    folder: string;
    /** Why the name may not be used, if it may not. */
    reserved(name: string): string | undefined;
  };

  routes?: {
    file: string;
    place: Place;
    /** The requests, such as `GET /posts`, that a call of a router method answers. */
    claims(method: string, path: string): string[];
    /** For a router whose calls nest: the requests that those under a node answer, each with its line. */
    claimsUnder?(node: Node): [claim: string, line: number | undefined][];
  };

  migrations?: {
    folder: string;
    /** The migrations, without their extension, that the project's database has run. */
    applied(root: string): Promise<string[]>;
    rollbackCommand(migration: string, root: string): string;
  };

  /** Where the project keeps its runtime, and the name that it is imported by. */
  runtime?: { folder: string; importName: string };

  /** Whether `importer` cannot do without `path`, so that destroying the latter is refused. */
  relies?(importer: string, path: string): boolean;
}
