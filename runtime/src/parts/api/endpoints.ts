import type { z } from 'zod';
import { assertKeys, type ControllerClass, type Extended, type Row } from '../../extend.ts';
import { SetupError } from '../../index.ts';

/** A Zod schema, a model, a `jsonShape`, or a list or an object of these: `{ posts: [postJson], count: z.int() }`. */
export type Content = object;

export interface Endpoint {
  summary?: string;
  description?: string;
  /** The path's parameters. Like the query's they are text, so a number takes `z.coerce`. */
  params?: z.ZodObject;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** By status. `null` is an answer with no body. The usual errors are added. */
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
 * Declares a controller's actions. Their input is checked after the filters, is a 422 if it does not fit, and is what
 * `this.input('create')` gives. The OpenAPI description is made from the same declarations.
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
        throw new SetupError(`${this.constructor.name} has declared no endpoint "${action}".`);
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
