import { defineFamily, type FamilyName } from '../../kernel/mixins.ts';
import type { AnyModel, ModelClass } from '../model.ts';
import { Query } from '../query/query.ts';
import type { Fields } from '../types.ts';
import * as casts from './casts.ts';
import { Column, type ColumnOptions } from './column.ts';

export interface EnumOptions<V, R extends boolean, P extends boolean> extends ColumnOptions<V, R> {
  /**
   * Adds the field's name to the generated methods, as in `isStatusNew()`. Use it when a value
   * would clash with another method.
   */
  prefix?: P;
}

/** @internal */
export class EnumColumn<
  V extends string = string,
  R extends boolean = boolean,
  P extends boolean = boolean,
> extends Column<V, R> {
  readonly values: readonly V[];
  readonly prefix: P | undefined;

  constructor(values: readonly V[], options: EnumOptions<V, R, P>) {
    super({ type: 'enum', schema: casts.oneOf(values), allows: ['prefix'] }, options);
    this.values = values;
    this.prefix = options.prefix;
  }
}

/**
 * Declares a field whose value is one of a fixed list of strings. Each value also adds a test to
 * the records and a query to the class.
 *
 * @example
 * ```ts
 * class Ticket extends model('tickets', {
 *   status: enumeration(['open', 'closed'], { required: true, default: 'open' }),
 * }) {}
 *
 * const ticket = await Ticket.open().firstOrThrow();
 * ticket.isClosed(); // false
 * ```
 */
export function enumeration<
  const V extends string,
  const R extends boolean = false,
  const P extends boolean = false,
>(
  values: readonly V[],
  options: EnumOptions<NoInfer<V>, R, P> = {},
): EnumColumn<V, NoInfer<R>, NoInfer<P>> {
  return new EnumColumn(values, options);
}

type Words<F extends Fields> = {
  [K in keyof F & string]: F[K] extends {
    values: readonly (infer V extends string)[];
    prefix: infer P;
  }
    ? true extends P
      ? `${K}_${V}`
      : V
    : never;
}[keyof F & string];

export type EnumPredicates<F extends Fields> = Record<FamilyName<'is*', Words<F>>, () => boolean>;
export type EnumQueries<F extends Fields> = Record<
  FamilyName<'*', Words<F>>,
  <R extends AnyModel>(this: ModelClass<R>) => Query<R>
>;

export function defineEnumMethods(
  Class: { prototype: object },
  owner: string,
  name: string,
  { values, prefix }: EnumColumn,
): void {
  const start = prefix ? `${name}_` : '';
  const words = values.map((value) => start + value);
  const predicate = (word: string) =>
    function is(this: AnyModel): boolean {
      return Reflect.get(this, name) === word.slice(start.length);
    };
  const query = (word: string) =>
    function having(this: ModelClass): Query {
      return new Query(this).where({ [name]: word.slice(start.length) });
    };
  defineFamily(Class.prototype, owner, 'is*', words, predicate);
  defineFamily(Class, owner, '*', words, query);
}
