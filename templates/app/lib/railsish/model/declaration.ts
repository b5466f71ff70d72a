import { addMember } from '../kernel/mixins.ts';
import { SetupError } from '../kernel/settings.ts';
import { readColumn, writeColumn } from './access.ts';
import { Definition, define, STAMPS } from './definition.ts';
import { defineEnumMethods, EnumColumn, type EnumPredicates, type EnumQueries } from './enums.ts';
import { Model } from './model.ts';
import { associationProperty, idsProperty } from './properties.ts';
import type { Fields, Properties, TypesOf } from './types.ts';

export type RecordOf<F extends Fields, Table extends string = string> = Model &
  Properties<F> &
  EnumPredicates<F> & { readonly $types: TypesOf<F, Table> };
/** The base class that a concern needs: a model with at least these properties. */
export type ModelWith<P> = Omit<typeof Model, 'prototype'> & (new () => Model & P);
export type ModelBase<F extends Fields, Table extends string = string> = Omit<
  typeof Model,
  'prototype'
> &
  EnumQueries<F> &
  (new () => RecordOf<F, Table>);

function columnProperty(name: string): PropertyDescriptor {
  return {
    get(this: Model) {
      return readColumn(this, name);
    },
    set(this: Model, input: unknown) {
      if (Object.hasOwn(STAMPS, name))
        throw new TypeError(`${name} is set by the model, and cannot be assigned.`);
      writeColumn(this, name, input);
    },
  };
}

/**
 * The base class for a table's model. The fields are declared here, once; the record's types,
 * casting and validation follow from them.
 */
export function model<const F extends Fields, Table extends string = string>(
  table: Table,
  fields: F,
): ModelBase<F, Table>;
export function model(table: string, fields: Fields): Omit<typeof Model, 'prototype'> {
  const Base = class extends Model {};
  const definition = new Definition(table, fields);
  const owner = `The model of ${table}`;
  define(Base, definition);
  for (const name of definition.columns.keys())
    addMember(Base.prototype, name, columnProperty(name), owner);
  for (const [name, field] of definition.fields) {
    if (Object.hasOwn(STAMPS, name))
      throw new SetupError(`${owner} already has "${name}". Leave it out.`);
    if (field.kind !== 'column') addMember(Base.prototype, name, associationProperty(name), owner);
    if (field.kind === 'manyToMany' && !field.options.inverse)
      addMember(Base.prototype, field.idsName, idsProperty(name), owner);
    if (field instanceof EnumColumn) defineEnumMethods(Base, owner, name, field);
  }
  return Base;
}
