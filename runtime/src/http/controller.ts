import type { FastifyReply, FastifyRequest } from 'fastify';
import { type Attributes, type FunctionComponent, h, type VNode } from 'preact';
import type { z } from 'zod';
import type { Row } from '../database/rows.ts';
import type { Actor } from '../kernel/scope.ts';
import { scope } from '../kernel/scope.ts';
import { localPath } from '../kernel/text/urls.ts';
import type { Errors } from '../model/errors.ts';
import { Model } from '../model/model.ts';
import { fullVersionOf } from '../model/write/versions.ts';
import { type Flash, postWith } from '../rendering/flash_messages.tsx';
import { type Layout, renderPage } from '../rendering/render.tsx';
import { Cookies } from './cookies.ts';
import { declareFilter, type FilterOptions } from './filters.ts';
import { unusedSearchAlert } from './finding.ts';
import { storeFlash, takeFlash } from './flash.ts';
import { issueToken, ONCE_FIELD, TOKEN_FIELD } from './guards/csrf_token.ts';
import { parseInput } from './parameters.ts';
import { declareRescue } from './rescues.ts';

/** What an answer was made from: a page without its layout, data for JSON, or a redirect's messages. */
interface AnswerSource {
  view?: VNode;
  data?: unknown;
  flash?: Flash;
}

/**
 * The response that an action returns. You get one from a controller's `render`, `redirect`, `json`
 * or `head`, or from `sendFile`. Nothing is sent until the action or filter returns it.
 *
 * @example
 * ```ts
 * class PostsController extends ApplicationController {
 *   async latest(): Promise<Answer> {
 *     const post = await Post.order('id', 'desc').first();
 *     return post ? this.redirect(`/posts/${post.id}`) : this.head(404);
 *   }
 * }
 * ```
 */
export class Answer {
  /** The HTTP status code. */
  readonly status: number;
  /** Sets the headers and returns the body. The server calls it. */
  readonly write: (reply: FastifyReply) => unknown;
  /** @internal */
  readonly source: AnswerSource;

  constructor(status: number, write: Answer['write'], source: AnswerSource = {}) {
    this.source = source;
    this.status = status;
    this.write = write;
  }
}

/**
 * A function that runs before an action, like middleware. Add it to a controller with
 * `this.before`. It can be async. If it returns an `Answer`, such as a redirect, or throws, the
 * action does not run.
 *
 * @example
 * ```ts
 * const requireUser: Filter = (controller) =>
 *   controller.currentUser ? undefined : controller.redirect('/user/login');
 * requireUser.admits = () => currentUser() !== undefined;
 *
 * class DraftsController extends ApplicationController {
 *   static {
 *     this.before(requireUser);
 *   }
 * }
 * ```
 */
export interface Filter<C extends Controller = Controller> {
  (controller: C): unknown;
  /**
   * Tells whether the filter would let the current visitor run an action, without running the
   * filter. If you define it, `NavLink`, `mayOpen`, `mayUse` and scaffolds use it to hide links.
   */
  admits?(action: string): boolean;
}

/** What the server passes to a controller's constructor. */
export interface Exchange {
  request: FastifyRequest;
  reply: FastifyReply;
  action: string;
}

/**
 * The type of a controller class, as opposed to an instance. Use it for a function that takes a
 * controller class and extends it.
 *
 * @example
 * ```tsx
 * function withHelpLink<Base extends ControllerClass>(Base: Base) {
 *   return extendScaffold(Base, 'withHelpLink', {
 *     ListButtons: () => <a class="button" href="/help">Help</a>,
 *   });
 * }
 * ```
 */
export interface ControllerClass<C extends Controller = Controller> {
  new (exchange: Exchange): C;
  /** The name of the class. */
  readonly name: string;
  /** See `Controller.layout`. */
  layout?: Layout | undefined;
  /** See `Controller.readsCookies`. */
  readsCookies?: boolean;
  /** See `Controller.jsonOnly`. */
  jsonOnly?: boolean;
}

/** The names of the methods that return an answer. */
export type ActionOf<C> = {
  [K in Exclude<keyof C, keyof Controller> & string]: C[K] extends () => Answer | Promise<Answer>
    ? K
    : never;
}[Exclude<keyof C, keyof Controller> & string];

export interface RenderOptions {
  /** The HTTP status code. The default is 200, unless one was set on `this.reply`. */
  status?: number;
  /** Another layout for this page, or false for none. */
  layout?: Layout | false;
}

const NONE: Row = Object.freeze({});

function isRow(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function entriesOf(value: unknown): Row {
  return isRow(value) ? value : NONE;
}

/**
 * The base class of all controllers. An app's controllers extend its `ApplicationController`, which
 * extends this class.
 *
 * An action is a method without parameters that returns `this.render`, `this.redirect`, `this.json`
 * or `this.head`. `config/routes.ts` connects paths to actions. For each request, the server
 * creates a new instance, calls `identify`, runs the filters and then calls the action.
 *
 * @example
 * ```tsx
 * function ShowView({ post }: { post: Post }) {
 *   return <PageHeader title={post.title} />;
 * }
 *
 * class PostsController extends Controller {
 *   async show() {
 *     const post = await Post.find(this.param('id')); // a 404 if there is none
 *     return this.wantsJson ? this.json(post) : this.render(ShowView, { post });
 *   }
 * }
 * ```
 */
export class Controller {
  /**
   * The layout of this controller's pages. The default is the file in `app/views/layouts/` that is
   * named after the controller, then `application.tsx`, then a plain built-in layout.
   */
  static layout: Layout | undefined;
  /**
   * Set it to `false` for an API or a webhook. The request's cookies are then ignored, so another
   * site cannot act in a visitor's name, and there is no CSRF check.
   */
  static readsCookies = true;
  /**
   * Set it to `true` to treat every request as one for JSON, whatever its `Accept` header says. A
   * scaffold of such a controller has no forms.
   */
  static jsonOnly = false;

  /** Fastify's request object, for the headers, the URL and the client's IP address. */
  readonly request: FastifyRequest;
  /** Fastify's reply object, for setting headers. Return an `Answer` instead of calling `send`. */
  readonly reply: FastifyReply;
  /** The name of the action that this request runs, such as `show`. */
  readonly actionName: string;
  /** Reads and writes cookies, with `get(name)`, `set(name, value, maxAge)` and `delete(name)`. */
  readonly cookies: Cookies;
  /** Messages for the page that this request renders. For the next page, pass them to `redirect`. */
  readonly flash: Flash = {};
  /** The user that `identify` returned, if any. Access rules are checked for this user. */
  currentUser: Actor | undefined;
  #csrfToken: string | undefined;

  constructor({ request, reply, action }: Exchange) {
    if (!new.target.readsCookies) {
      request.cookies = {};
      request.headers.cookie = undefined;
    }
    if (new.target.jsonOnly) request.headers.accept = 'application/json';
    this.request = request;
    this.reply = reply;
    this.actionName = action;
    this.cookies = new Cookies(request, reply);
  }

  /**
   * Adds a filter that runs before every action, or before those chosen with `only` or `except`.
   * Call it in a `static` block. Subclasses inherit filters, and a superclass's filters run first.
   *
   * The fields of a multipart form are read after the filters, so a filter does not see them.
   *
   * @example
   * ```ts
   * class ReportsController extends ApplicationController {
   *   static {
   *     this.before((c) => (c.currentUser ? undefined : c.head(401)), { except: ['index'] });
   *   }
   *
   *   index() {
   *     return this.json({ reports: [] });
   *   }
   * }
   * ```
   */
  static before<C extends Controller>(
    this: ControllerClass<C>,
    filter: Filter<NoInfer<C>>,
    options: FilterOptions<ActionOf<NoInfer<C>>> = {},
  ): void {
    declareFilter(this, { run: filter, skips: false }, options);
  }

  /**
   * Removes an inherited filter from every action, or from those chosen with `only` or `except`.
   * Pass the same function that was passed to `before`.
   */
  static skipBefore<C extends Controller>(
    this: ControllerClass<C>,
    filter: Filter<NoInfer<C>>,
    options: FilterOptions<ActionOf<NoInfer<C>>> = {},
  ): void {
    declareFilter(this, { run: filter, skips: true }, options);
  }

  /**
   * Handles errors of one class, and of its subclasses, that an action or a filter throws. Call it
   * in a `static` block. Subclasses of the controller inherit the handler. If it returns
   * `undefined`, the error goes to the next handler, and finally to the error page.
   *
   * @example
   * ```ts
   * class SoldOut extends Error {}
   *
   * class OrdersController extends ApplicationController {
   *   static {
   *     this.rescue(SoldOut, (error, c) => c.json({ error: error.message }, 409));
   *   }
   * }
   * ```
   */
  static rescue<C extends Controller, E>(
    this: ControllerClass<C>,
    kind: abstract new (...args: never[]) => E,
    answer: (error: E, controller: NoInfer<C>) => Answer | undefined | Promise<Answer | undefined>,
  ): void {
    declareRescue(this, { kind, answer });
  }

  /** The fields of the submitted form or JSON body. It is an empty object if there is no body. */
  get body(): Row {
    return entriesOf(this.request.body);
  }

  /**
   * The query string, the body and the path's parameters in one object. If a name appears in
   * several, the path wins over the body, and the body over the query string.
   */
  get params(): Row {
    return { ...entriesOf(this.request.query), ...this.body, ...entriesOf(this.request.params) };
  }

  /** Whether the request's method is POST. */
  get isPost(): boolean {
    return this.request.method === 'POST';
  }

  /** Whether the request's `Content-Type` is `application/json`. */
  get sentJson(): boolean {
    return /^application\/json\s*(;|$)/i.test(this.request.headers['content-type'] ?? '');
  }

  /**
   * Whether to respond with JSON. It is true if the path ends in `.json`, or if the client accepts
   * or sends JSON and does not ask for HTML.
   */
  get wantsJson(): boolean {
    const { originalUrl, url, headers } = this.request;
    const accept = headers.accept ?? '';
    return (
      originalUrl !== url ||
      (!accept.includes('text/html') && (accept.includes('application/json') || this.sentJson))
    );
  }

  /**
   * The CSRF token, which `Form` and `RecordForm` add for you. In a form or a script of your own,
   * send it as the field `_csrf` or the header `X-CSRF-Token`. Its text differs in every response,
   * and earlier ones stay valid.
   */
  get csrfToken(): string {
    this.#csrfToken ??= issueToken(this.cookies);
    return this.#csrfToken;
  }

  /**
   * Returns the user who is making the request, which becomes `currentUser`. It runs before the
   * filters. By default there is no user; `basic-auth` overrides it, and so can you.
   */
  async identify(): Promise<Actor | undefined> {
    return undefined;
  }

  /**
   * Returns one of `params` as a string. It is `''` if the parameter is missing or is not a string,
   * such as a number in a JSON body. Use `parseParams` for other types.
   */
  param(name: string): string {
    const value =
      entriesOf(this.request.params)[name] ??
      this.body[name] ??
      entriesOf(this.request.query)[name];
    return typeof value === 'string' ? value : '';
  }

  /**
   * Validates `params` with a Zod schema, and returns the typed result. Pass `this.body` as the
   * second argument to check only the body. Invalid input throws `ValidationError`, which becomes a
   * 422.
   *
   * @example
   * ```ts
   * class ReportsController extends ApplicationController {
   *   show() {
   *     const { year } = this.parseParams(z.object({ year: z.coerce.number().int() }));
   *     return this.json({ year });
   *   }
   * }
   * ```
   */
  parseParams<T>(schema: z.ZodType<T>, params: unknown = this.params): T {
    return parseInput(schema, params);
  }

  /**
   * Responds with an HTML page: the view, rendered with these props, inside the layout. The options
   * set another `status` or `layout`.
   */
  render(view: FunctionComponent<Record<string, never>>): Answer;
  render<P extends object>(
    view: FunctionComponent<P>,
    props: NoInfer<P>,
    options?: RenderOptions,
  ): Answer;
  render(
    view: FunctionComponent<Attributes>,
    props: Attributes = {},
    options: RenderOptions = {},
  ): Answer {
    // It is rendered later, but with the rights of whoever asked for it.
    const asked = scope();
    const page = h(view, props);
    const write = (reply: FastifyReply): Promise<string> => {
      reply.type('text/html; charset=utf-8');
      const Class: ControllerClass = Object.getPrototypeOf(this).constructor;
      return renderPage(page, asked, {
        owner: Class,
        layout: options.layout ?? Class.layout,
        takeFlash: () => flashFor(this),
      });
    };
    return new Answer(options.status ?? this.reply.statusCode, write, { view: page });
  }

  /**
   * Responds to a record that could not be saved. A browser gets the view, usually the same form
   * again, and a JSON client gets `{ errors }`. The status is 422, or 409 for a conflict with
   * someone else's change.
   */
  renderInvalid<P extends object>(
    record: { errors: Errors },
    view: FunctionComponent<P>,
    props: NoInfer<P>,
  ): Answer {
    const { errors } = record;
    return this.wantsJson
      ? this.json({ errors }, errors.status)
      : this.render(view, props, { status: errors.status });
  }

  /**
   * Redirects to a path or a URL, with status 302 after a GET and 303 after any other method. The
   * next page shows the `notice` or `alert` in `flash`, cut to 300 characters.
   *
   * The location is not checked. If it comes from the user, use `redirectBack` or `localPath`.
   */
  redirect(location: string, flash: Flash = {}): Answer {
    // 303 makes every client follow with a GET, whichever method it used.
    return new Answer(
      this.request.method === 'GET' ? 302 : 303,
      (reply) => {
        storeFlash(this.cookies, { alert: unusedSearchAlert(this.body), ...flash }, location);
        reply.header(
          'location',
          location.toWellFormed().replace(/[^\x21-\x7e]/gu, encodeURIComponent),
        );
      },
      { flash },
    );
  }

  /**
   * Redirects to the path in the request's `ret` parameter (see `modalPath`), or to `fallback` if
   * that is missing or leads to another site. The `Referer` header is not used.
   */
  redirectBack(fallback: string, flash: Flash = {}): Answer {
    return this.redirect(localPath(this.param('ret')) ?? fallback, flash);
  }

  /**
   * Responds with `data` as JSON. For a single record it also sets the `ETag` header, which the
   * client can send back as `If-Match`.
   */
  json(data: unknown, status = 200): Answer {
    const body = JSON.stringify(data);
    if (data instanceof Model) this.reply.header('etag', `"${fullVersionOf(data)}"`);
    return new Answer(
      status,
      (reply) => {
        reply.type('application/json; charset=utf-8');
        return body;
      },
      { data },
    );
  }

  /** Responds with a status code and no body. */
  head(status: number): Answer {
    return new Answer(status, () => undefined);
  }
}

/**
 * Returns the controller that is handling the current request, so that a view or a helper can read
 * the request. It throws outside a request, such as in a job or a task.
 *
 * @example
 * ```tsx
 * function SearchNote() {
 *   const term = currentController().param('term');
 *   return term ? <p>Results for {term}</p> : null;
 * }
 * ```
 */
export function currentController(): Controller {
  const { controller } = scope();
  if (!(controller instanceof Controller))
    throw new Error(
      'No request is being answered, so there is no current controller. Code that reads the request, such as currentController(), paginate(), submit() or a form component, works only in an action, a filter or a view that an action renders.',
    );
  return controller;
}

function flashFor(controller: Controller): Flash {
  const flash = { ...takeFlash(controller.cookies), ...controller.flash };
  if (flash.button)
    postWith(flash.button, { [TOKEN_FIELD]: controller.csrfToken, [ONCE_FIELD]: '1' });
  return flash;
}
