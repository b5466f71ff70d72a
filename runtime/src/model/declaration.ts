import { addMember } from '../kernel/mixins.ts';
import { SetupError } from '../kernel/settings.ts';
import { readColumn, writeColumn } from './accessors.ts';
import { Definition, define } from './definition.ts';
import {
  defineEnumMethods,
  EnumColumn,
  type EnumPredicates,
  type EnumQueries,
} from './fields/enums.ts';
import { isTrimmable } from './fields/strings.ts';
import type { AnyModel } from './model.ts';
import { Model } from './model.ts';
import { associationProperty, idsProperty } from './properties.ts';
import { oneOfProperty } from './relations/one_of_values.ts';
import type { TableOptions } from './table/mapping.ts';
import type { Fields, IdOf, Properties, TypesOf } from './types.ts';

export type RecordOf<F extends Fields, Table extends string = string, O = object> = Model<
  IdOf<F, O>
> &
  Properties<F> &
  EnumPredicates<F> & { readonly $types: TypesOf<F, Table, O> };
/**
 * The type of a model class whose records have at least the properties `P`. A concern uses it to
 * say which models it can be added to.
 *
 * @example
 * ```ts
 * const Titled = concern(
 *   (Base: ModelWith<{ title: string }>) =>
 *     class extends Base {
 *       get slug(): string {
 *         return this.title.toLowerCase().replaceAll(' ', '-');
 *       }
 *     },
 * );
 * ```
 */
export type ModelWith<P> = Omit<typeof Model, 'prototype'> & (new () => Model & P);
export type ModelBase<F extends Fields, Table extends string = string, O = object> = Omit<
  typeof Model,
  'prototype'
> &
  EnumQueries<F> &
  (new () => RecordOf<F, Table, O>);

function columnProperty(definition: Definition, name: string): PropertyDescriptor {
  return {
    get(this: AnyModel) {
      return readColumn(this, name);
    },
    set(this: AnyModel, input: unknown) {
      if (!definition.isSettable(name, this.isNew))
        throw new TypeError(`${name} is set by the model or the database, and cannot be assigned.`);
      writeColumn(this, name, input);
    },
  };
}

/**
 * Returns the base class for the model of a database table. You declare each field once, and its
 * TypeScript type, its conversion from form input and its validation follow from that. `id`,
 * `created_at` and `updated_at` are added for you. A migration creates the table itself.
 *
 * @example
 * ```ts
 * export class Article extends model('articles', {
 *   title: string({ required: true, maxLength: 80 }),
 *   body: text(),
 *   author: belongsTo(() => User, { required: true }),
 * }) {}
 *
 * const article = await Article.create({ title: 'Hello', author: user });
 * ```
 */
export function model<const F extends Fields, Table extends string = string>(
  table: Table,
  fields: F,
): ModelBase<F, Table>;
export function model<const F extends Fields, Table extends string, const O extends TableOptions>(
  table: Table,
  fields: F,
  options: O & { key?: readonly (keyof F)[] | false; label?: keyof F | readonly (keyof F)[] },
): ModelBase<F, Table, O>;
export function model(
  table: string,
  fields: Fields,
  options?: TableOptions,
): Omit<typeof Model, 'prototype'> {
  const Base = class extends Model {};
  const definition = new Definition(table, fields, options);
  const owner = `The model of ${table}`;
  define(Base, definition);
  for (const name of definition.columns.keys())
    addMember(Base.prototype, name, columnProperty(definition, name), owner);
  for (const [name, field] of definition.fields) {
    if (
      definition.stamps.has(name) &&
      name !== 'id' &&
      !(field.kind === 'column' && field.type === 'datetime')
    )
      throw new SetupError(
        `${owner} already has "${name}" as an automatic timestamp. Remove the field, or give model() the option { timestamps: false }.`,
      );
    // The other programs that use an existing table may rely on its spaces.
    if (field.kind === 'column')
      field.trimsByDefault = !options?.existing && !options?.key && isTrimmable(name, field);
    if (field.kind !== 'column') addMember(Base.prototype, name, associationProperty(name), owner);
    if (field.kind === 'manyToMany' && !field.options.inverse)
      addMember(Base.prototype, field.idsName, idsProperty(name), owner);
    if (field instanceof EnumColumn) defineEnumMethods(Base, owner, name, field);
  }
  for (const [name, oneOf] of definition.oneOfs)
    addMember(Base.prototype, name, oneOfProperty(name, oneOf), owner);
  return Base;
}
