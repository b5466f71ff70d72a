import { NamedGenerator } from '../../base/named-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';
import type { Import } from '../../core/syntax/imports.ts';
import { camelize, underscore } from '../../core/words/inflection.ts';
import { literal } from '../../core/words/literal.ts';
import type { Names } from '../../core/words/names.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { callCode, fromApp } from '../code.ts';
import { modelFlags, modelNames } from '../models/model-names.ts';
import { modelFile, modelNamed } from '../models/models.ts';
import { userModel } from './ownership.ts';

export const CONFIRMATION = 'app/controllers/concerns/confirmation.ts';
const BASIC_AUTH = 'railsish:basic-auth';

type Route = [verb: 'get' | 'post', path: string, action: string];

/** Puts another name in place of User. Variables, and fields such as a token's `user`, keep their names. */
export function userRenamer({ className, singular, plural }: Names): (text: string) => string {
  return (text) =>
    text
      .replace(/\bUser(?=[A-Z]|\b)/g, className)
      .replace(/(?<=[/'_])users(?=['.])|(?<=_)users$/g, plural)
      .replace(/(?<=\/)user(?=[/.'])|\buser(?=_(?!id\b))/g, singular);
}

/**
 * The base of basic-auth and model-security. Their templates are plain code for a model named
 * User, which the linter can read, and another name is put in as they are copied.
 */
export class UserSystemGenerator extends NamedGenerator {
  protected override readonly defaultName: string = 'User';

  protected override parseName(typed: string): Names {
    const names = modelNames(typed, this, modelFlags());
    if (names.namespace.length > 0)
      throw new Refusal(
        `${typed} has a namespace, which the user model cannot have. Use ${names.className}.`,
      );
    return names;
  }

  protected readonly renamed = (text: string): string => userRenamer(this.names)(text);

  /** Copies every template under `app/`, `test/` and so on, to the same path. */
  protected copyTemplates(m: Manifest): void {
    for (const source of this.templateFiles().filter((path) => path.includes('/'))) {
      m.file(source, this.renamed(source), { transform: this.renamed });
    }
  }

  /** Runs basic-auth first, unless the app has sign-in. That must be recent enough to confirm changes. */
  protected provideSignIn(m: Manifest): void {
    const { tree, ledger } = this.project;
    const earlier = ledger.runsOf(this.feature);
    const brought = earlier.some(({ actions }) =>
      actions.some((effect) => effect.kind === 'dependency' && effect.generator === BASIC_AUTH),
    );
    const hasSignIn = tree.exists(this.renamed('app/models/user_token.ts'));
    if (hasSignIn && !tree.exists(CONFIRMATION) && (this.replays || earlier.length === 0))
      throw new Refusal(
        `The app's sign-in has no ${CONFIRMATION}, which basic-auth writes today. Run this first: ${this.commandFor('update')}`,
      );
    if (brought || !hasSignIn) m.dependency('basic-auth', [this.names.className]);
    m.needs(modelFile(modelNamed(this.names)));
  }

  /** Routes pages such as `edit/:id` by GET, and those with a form by POST too. */
  protected addRoutes(
    m: Manifest,
    controller: string,
    routes: Record<'forms' | 'pages', string[]>,
  ): void {
    const imports = this.#importsOf(controller);
    const calls = Object.entries(routes).map(
      ([kind, pages]) => `  ${callCode(`r.${kind}`, pages.map(literal))};\n`,
    );
    const one = (verb: string, page: string): string =>
      `r.${verb}('/user/${page}', ${controller}, '${camelize(page.replace(/\/.*/, ''))}');`;
    const statements = this.#groupsRoutes()
      ? [`r.group('/user', ${controller}, (r) => {\n${calls.join('')}});`]
      : [
          ...routes.forms.flatMap((page) => [one('get', page), one('post', page)]),
          ...routes.pages.map((page) => one('get', page)),
        ];
    for (const code of statements) m.route(this.renamed(code), imports);
  }

  /** Routes one page to an action for GET and another for POST, in lines of their own. */
  protected addFormRoutes(
    m: Manifest,
    controller: string,
    page: string,
    [get, post]: [get: string, post: string],
  ): void {
    this.addRoute(m, controller, ['get', `/user/${page}`, get]);
    this.addRoute(m, controller, ['post', `/user/${page}`, post]);
  }

  protected addRoute(m: Manifest, controller: string, [verb, path, action]: Route): void {
    const code = `r.${verb}('${path}', ${controller}, '${action}');`;
    m.route(this.renamed(code), this.#importsOf(controller));
  }

  /** Adds a controller's routes as one statement. Their paths follow `prefix`. */
  protected addRouteGroup(m: Manifest, prefix: string, controller: string, routes: Route[]): void {
    const lines = routes.map(([verb, path, action]) => `  r.${verb}('${path}', '${action}');\n`);
    const code = `r.group('${prefix}', ${controller}, (r) => {\n${lines.join('')}});`;
    m.route(this.renamed(code), this.#importsOf(controller));
  }

  #importsOf(controller: string): Import[] {
    const file = `app/controllers/${underscore(controller)}.ts`;
    return [fromApp(this.renamed(controller), this.renamed(file))];
  }

  /** An app that got a line for each route keeps them: a group would bring back those that the user took out. */
  #groupsRoutes(): boolean {
    const [earlier] = this.project.ledger.runsOf(this.feature);
    if (earlier && !earlier.memory?.routes) return false;
    return this.remember('routes', () => ['grouped']).includes('grouped');
  }

  protected mixIntoApplicationController(m: Manifest, concern: string): void {
    const place = { class: 'ApplicationController', part: 'extends' } as const;
    const imports = [fromApp(concern, `app/controllers/concerns/${underscore(concern)}.ts`)];
    m.insert('app/controllers/application_controller.ts', place, concern, { imports });
  }
}

/** The base of what adds to sign-in, under the name that basic-auth was given. */
export class UserAddOnGenerator extends UserSystemGenerator {
  override readonly synopsis = '';
  protected override readonly takesName = false;

  protected override parseName(typed: string): Names {
    return super.parseName(userModel(this.project.tree)?.className ?? typed);
  }
}
