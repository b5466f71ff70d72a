import type { z } from 'zod';
import { assertKeys, type ControllerClass, type Extended, type Row } from '../../extend.ts';
import { SetupError } from '../../index.ts';

/** A Zod schema, a model, a `jsonShape`, or a list or an object of these: `{ posts: [postJson], count: z.int() }`. */
export type Content = object;

export interface Endpoint {
  /** A one-line title for the OpenAPI description. The default comes from the action's name. */
  summary?: string;
  /** A longer explanation for the OpenAPI description. */
  description?: string;
  /** The schema of the path's parameters. They arrive as text, so use `z.coerce` for numbers. */
  params?: z.ZodObject;
  /** The schema of the query string. Its values arrive as text, so use `z.coerce` for numbers. */
  query?: z.ZodObject;
  /** The schema of the request's body. */
  body?: z.ZodType;
  /**
   * The response body for each status: a Zod schema, a model, a `jsonShape`, an array or object of
   * these, or `null` for no body. Common errors, such as 403 and 422, are added for you.
   */
  answers: Record<number, Content | null>;
}

const PARTS = ['params', 'query', 'body'] as const;

type InputOf<E extends Endpoint> = {
  [Part in (typeof PARTS)[number] & keyof E]: z.output<E[Part]>;
};

const declared = new WeakMap<object, ReadonlyMap<string, Endpoint>>();

/** What a class and its superclasses declare. Its own replace theirs. */
export function endpointsOf(Class: object | null): ReadonlyMap<string, Endpoint> {
  return Class ? (declared.get(Class) ?? endpointsOf(Object.getPrototypeOf(Class))) : new Map();
}

/**
 * Returns a subclass of a controller whose actions have declared inputs and responses.
 * `describeApi` builds the OpenAPI description from these declarations.
 *
 * The input is validated after the filters and before the action; invalid input is a 422. The
 * action reads the typed result with `this.input(name)`. Responses are described, but not
 * validated.
 *
 * @example
 * ```ts
 * class FeedController extends endpoints(ApplicationController, {
 *   latest: {
 *     summary: 'The newest posts',
 *     query: z.object({ limit: z.coerce.number().int().min(1).max(100).default(20) }),
 *     answers: { 200: { posts: [Post] } },
 *   },
 * }) {
 *   async latest() {
 *     const { limit } = this.input('latest').query;
 *     return this.json({ posts: await Post.order('id', 'desc').limit(limit).all() });
 *   }
 * }
 * ```
 */
export function endpoints<Base extends ControllerClass, const All extends Record<string, Endpoint>>(
  Base: Base,
  all: All,
): Extended<Base, { input<Action extends keyof All>(action: Action): InputOf<All[Action]> }>;
export function endpoints(Base: ControllerClass, all: Record<string, Endpoint>): object {
  for (const [action, endpoint] of Object.entries(all))
    assertKeys(`The endpoint ${action}`, endpoint, ['summary', 'description', 'answers', ...PARTS]);

  class Declared extends Base {
    readonly #inputs = new Map<string, Row>();

    constructor(exchange: ConstructorParameters<ControllerClass>[0]) {
      super(exchange);
      const { action } = exchange;
      const perform: unknown = Reflect.get(this, action);
      if (!endpointsOf(new.target).has(action) || typeof perform !== 'function') return;
      // Also for an action that never asks for its input.
      Reflect.set(this, action, () => this.input(action) && perform.call(this));
    }

    input(action: string): Row {
      const endpoint = endpointsOf(this.constructor).get(action);
      if (!endpoint)
        throw new SetupError(
          `${this.constructor.name} has declared no endpoint "${action}". Pass this.input() the name of an action that is declared in endpoints().`,
        );
      const sent = { params: this.request.params, query: this.request.query, body: this.body };
      const input =
        this.#inputs.get(action) ??
        Object.fromEntries(
          PARTS.map((part) => [
            part,
            endpoint[part] && this.parseParams(endpoint[part], { ...Object(sent[part]) }),
          ]),
        );
      this.#inputs.set(action, input);
      return input;
    }
  }
  declared.set(Declared, new Map([...endpointsOf(Base), ...Object.entries(all)]));
  return Declared;
}
