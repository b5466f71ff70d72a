import type { FastifyReply, FastifyRequest } from 'fastify';
import { type Attributes, type FunctionComponent, h, type VNode } from 'preact';
import type { z } from 'zod';
import type { Row } from '../database/rows.ts';
import type { Actor } from '../kernel/scope.ts';
import { scope } from '../kernel/scope.ts';
import { localPath } from '../kernel/text/urls.ts';
import type { Errors } from '../model/errors.ts';
import { Model } from '../model/model.ts';
import { linksVersionOf, versionOf } from '../model/write/versions.ts';
import type { Flash } from '../rendering/flash_messages.tsx';
import { type Layout, renderPage } from '../rendering/render.tsx';
import { Cookies } from './cookies.ts';
import { declareFilter, type FilterOptions } from './filters.ts';
import { unusedSearchAlert } from './finding.ts';
import { storeFlash, takeFlash } from './flash.ts';
import { issueToken } from './guards/csrf_token.ts';
import { parseInput } from './parameters.ts';
import { declareRescue } from './rescues.ts';

/** What an answer was made from: a page without its layout, data for JSON, or a redirect's messages. */
interface AnswerSource {
  view?: VNode;
  data?: unknown;
  flash?: Flash;
}

/** What an action returns: what `render`, `redirect`, `json` or `head` gave it. */
export class Answer {
  readonly status: number;
  /** Sets the headers and gives the body. */
  readonly write: (reply: FastifyReply) => unknown;
  /** @internal */
  readonly source: AnswerSource;

  constructor(status: number, write: Answer['write'], source: AnswerSource = {}) {
    this.source = source;
    this.status = status;
    this.write = write;
  }
}

/** Runs before an action. If it returns an answer, such as a redirect, the action does not run. */
export interface Filter<C extends Controller = Controller> {
  (controller: C): unknown;
  /** Whether it would let this visitor through. If it can tell, pages leave out the links that it would refuse. */
  admits?(action: string): boolean;
}

export interface Exchange {
  request: FastifyRequest;
  reply: FastifyReply;
  action: string;
}

export interface ControllerClass<C extends Controller = Controller> {
  new (exchange: Exchange): C;
  readonly name: string;
  layout?: Layout | undefined;
  readsCookies?: boolean;
  jsonOnly?: boolean;
}

/** The names of the methods that return an answer. */
export type ActionOf<C> = {
  [K in Exclude<keyof C, keyof Controller> & string]: C[K] extends () => Answer | Promise<Answer>
    ? K
    : never;
}[Exclude<keyof C, keyof Controller> & string];

export interface RenderOptions {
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

/** One instance answers one request. */
export class Controller {
  /** Without one: the layout named after the controller, else the application's, else a plain one. */
  static layout: Layout | undefined;
  /** Without cookies, another site can send nothing in a visitor's name. So they are dropped, and there is no forgery check. */
  static readsCookies = true;
  /** It answers in JSON whatever is asked for, and a scaffold of it has no forms. */
  static jsonOnly = false;

  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  readonly actionName: string;
  readonly cookies: Cookies;
  /** Messages for the page that this request renders. For the next page, pass them to `redirect`. */
  readonly flash: Flash = {};
  /** What `identify` found. Access rules are judged for this user. */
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

  /** `this.before(requireLogin, { except: ['index'] })`. Subclasses inherit it. */
  static before<C extends Controller>(
    this: ControllerClass<C>,
    filter: Filter<NoInfer<C>>,
    options: FilterOptions<ActionOf<NoInfer<C>>> = {},
  ): void {
    declareFilter(this, { run: filter, skips: false }, options);
  }

  /** Takes back an inherited filter. */
  static skipBefore<C extends Controller>(
    this: ControllerClass<C>,
    filter: Filter<NoInfer<C>>,
    options: FilterOptions<ActionOf<NoInfer<C>>> = {},
  ): void {
    declareFilter(this, { run: filter, skips: true }, options);
  }

  /** `this.rescue(OutOfStock, (error, c) => c.json({ error: error.message }, 409))`. Subclasses inherit it; giving nothing passes the error on. */
  static rescue<C extends Controller, E>(
    this: ControllerClass<C>,
    kind: abstract new (...args: never[]) => E,
    answer: (error: E, controller: NoInfer<C>) => Answer | undefined | Promise<Answer | undefined>,
  ): void {
    declareRescue(this, { kind, answer });
  }

  /** What a form or a JSON client sent. */
  get body(): Row {
    return entriesOf(this.request.body);
  }

  /** The query string, the body and the path's parameters; a later one wins. */
  get params(): Row {
    return { ...entriesOf(this.request.query), ...this.body, ...entriesOf(this.request.params) };
  }

  get isPost(): boolean {
    return this.request.method === 'POST';
  }

  get sentJson(): boolean {
    return /^application\/json\s*(;|$)/i.test(this.request.headers['content-type'] ?? '');
  }

  /** True for a path that ends in `.json`, and for a client that accepts or sends JSON and does not ask for HTML. */
  get wantsJson(): boolean {
    const { originalUrl, url, headers } = this.request;
    const accept = headers.accept ?? '';
    return (
      originalUrl !== url ||
      (!accept.includes('text/html') && (accept.includes('application/json') || this.sentJson))
    );
  }

  /** What a form sends as `_csrf`. The text differs in every response, and each one stays valid. */
  get csrfToken(): string {
    this.#csrfToken ??= issueToken(this.cookies);
    return this.#csrfToken;
  }

  /** Runs before the filters. Override it to say who is asking. */
  async identify(): Promise<Actor | undefined> {
    return undefined;
  }

  /** A parameter that is text, or else ''. */
  param(name: string): string {
    const value =
      entriesOf(this.request.params)[name] ??
      this.body[name] ??
      entriesOf(this.request.query)[name];
    return typeof value === 'string' ? value : '';
  }

  /** The parameters, or just a part such as `this.body`, typed by a Zod schema. If they do not fit it, the answer is 422. */
  parseParams<T>(schema: z.ZodType<T>, params: unknown = this.params): T {
    return parseInput(schema, params);
  }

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
        takeFlash: () => ({ ...takeFlash(this.cookies), ...this.flash }),
      });
    };
    return new Answer(options.status ?? this.reply.statusCode, write, { view: page });
  }

  /** 422 or 409: the record's errors for a JSON client, else the form again. */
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

  /** To the page that the `ret` parameter names, if that is one of this app's; else to `fallback`. */
  redirectBack(fallback: string, flash: Flash = {}): Answer {
    return this.redirect(localPath(this.param('ret')) ?? fallback, flash);
  }

  json(data: unknown, status = 200): Answer {
    const body = JSON.stringify(data);
    if (data instanceof Model)
      this.reply.header('etag', `"${versionOf(data)}${linksVersionOf(data)}"`);
    return new Answer(
      status,
      (reply) => {
        reply.type('application/json; charset=utf-8');
        return body;
      },
      { data },
    );
  }

  /** A status, and no body. */
  head(status: number): Answer {
    return new Answer(status, () => undefined);
  }
}

/** The controller that is answering the current request, for views and helpers. */
export function currentController(): Controller {
  const { controller } = scope();
  if (!(controller instanceof Controller))
    throw new Error('No request is being answered, so there is no current controller.');
  return controller;
}
