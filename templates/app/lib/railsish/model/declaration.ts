import { addMember } from '../kernel/mixins.ts';
import { SetupError } from '../kernel/settings.ts';
import { readColumn, writeColumn } from './access.ts';
import { Definition, define, definitionOf, foreignKeyOf, STAMPS, targetOf } from './definition.ts';
import { defineEnumMethods, EnumColumn, type EnumPredicates, type EnumQueries } from './enums.ts';
import { Model } from './model.ts';
import { demand, isJudging, permits, reportNeed } from './permissions.ts';
import { stateOf } from './state.ts';
import type { Fields, Properties, TypesOf } from './types.ts';

export type RecordOf<F extends Fields> = Model &
  Properties<F> &
  EnumPredicates<F> & { readonly $types: TypesOf<F> };
/** The base class that a concern needs: a model with at least these properties. */
export type ModelWith<P> = Omit<typeof Model, 'prototype'> & (new () => Model & P);
export type ModelBase<F extends Fields> = Omit<typeof Model, 'prototype'> &
  EnumQueries<F> &
  (new () => RecordOf<F>);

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

/** Never queries: a view that reads an association of every row must not make a query for each. */
function associationProperty(name: string): PropertyDescriptor {
  return {
    get(this: Model) {
      const state = stateOf(this);
      demand(this, 'read', name);
      const association = state.definition.association(name);
      const loaded = state.loaded.get(name);
      if (association.kind === 'hasMany' && Array.isArray(loaded)) {
        // A record's place in this list shows its reference, so only those whose reference is readable have one.
        const key = foreignKeyOf(association, state.definition);
        return loaded.filter((record) => permits(record, 'read', key));
      }
      const isUnsaved =
        association.kind === 'belongsTo' && state.row && state.hasChanged(`${name}_id`);
      if (isJudging() && isUnsaved) throw new Error('A rule sees only what is stored.');
      if (loaded !== undefined) return loaded;
      if (association.kind === 'belongsTo' && state.read(`${name}_id`) === null) return null;
      if (association.kind === 'belongsTo' && isJudging()) reportNeed(this, name);
      throw new Error(
        `${this.constructor.name}'s ${name} is not loaded. Use .preload('${name}') on the query, or await .load('${name}').`,
      );
    },
    set(this: Model, other: unknown) {
      const state = stateOf(this);
      const association = state.definition.association(name);
      const { table } = definitionOf(targetOf(association));
      const fits =
        other instanceof Model && !other.isNew && stateOf(other).definition.table === table;
      if (association.kind === 'hasMany')
        throw new TypeError(`${name} cannot be assigned. Set the owner on each record instead.`);
      if (other !== null && !fits)
        throw new TypeError(`${name} takes a saved record of ${table}, or null.`);
      Object.assign(this, { [`${name}_id`]: other && stateOf(other).read('id') });
      state.loaded.set(name, other);
    },
  };
}

/**
 * The base class for a table's model. The fields are declared here, once; the record's types,
 * casting and validation follow from them.
 */
export function model<const F extends Fields>(table: string, fields: F): ModelBase<F>;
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
    if (field instanceof EnumColumn) defineEnumMethods(Base, owner, name, field);
  }
  return Base;
}
