import { demand, isJudging, permits, reportNeed } from './access/field_checks.ts';
import { writeLinks } from './accessors.ts';
import { counterpartOf, definitionOf, targetOf } from './definition.ts';
import { assignRows } from './inside/assignment.ts';
import { rowsToSave, storedRows } from './inside/entries.ts';
import type { AnyModel } from './model.ts';
import { Model } from './model.ts';
import type { AnyRecord } from './record.ts';
import { stateOf } from './state.ts';

// The properties of associations. They never query: a view that reads one of every row must not make a query for each.

function notLoaded(record: AnyModel, name: string): Error {
  const { fields, links, inside } = stateOf(record).definition;
  if (
    isJudging() &&
    (links.has(name) || inside.has(name) || fields.get(name)?.kind === 'belongsTo')
  )
    reportNeed(record, name);
  return new Error(
    `${record.constructor.name}'s ${name} is not loaded. Use .preload('${name}') on the query, or await .load('${name}').`,
  );
}

function readAssociation(record: AnyModel, name: string): unknown {
  const state = stateOf(record);
  demand(record, 'read', name);
  const association = state.definition.association(name);
  const loaded = state.loaded.get(name);
  if (association.kind === 'belongsTo') {
    if (isJudging() && state.row && state.hasChanged(`${name}_id`))
      throw new Error('A field rule cannot read a reference that has an unsaved change.');
    if (loaded !== undefined) return loaded;
    if (state.read(`${name}_id`) === null) return null;
    throw notLoaded(record, name);
  }

  if (state.definition.inside.has(name)) {
    const rows = isJudging() ? storedRows(record, name) : rowsToSave(record, name);
    if (!rows) throw notLoaded(record, name);
    // Frozen, because a row that is pushed onto this list would not be saved.
    return Object.freeze([...rows]);
  }

  const assigned =
    association.kind === 'manyToMany' && !isJudging() ? state.links.get(name) : undefined;
  if (assigned && !assigned.records)
    throw new Error(
      `${name} was assigned by ids, so its records are not loaded. Save the record before you read ${name}.`,
    );
  const records =
    assigned?.records ??
    loaded ??
    (association.kind === 'manyToMany' && record.isNew ? [] : undefined);
  if (!Array.isArray(records)) throw notLoaded(record, name);
  // A record's place in this list shows its side of the association, so only those where that is readable have one.
  const counterpart = counterpartOf(association, state.definition);
  const shown = records.filter((other) => !counterpart || permits(other, 'read', counterpart));
  return association.kind === 'hasOne' ? (shown[0] ?? null) : shown;
}

function writeAssociation(record: AnyModel, name: string, input: unknown): void {
  const state = stateOf(record);
  const association = state.definition.association(name);
  const { table } = definitionOf(targetOf(association));
  const fits = (other: unknown): other is AnyRecord =>
    other instanceof Model && !other.isNew && stateOf(other).definition.table === table;
  if (state.definition.links.has(name)) {
    if (!Array.isArray(input) || !input.every(fits))
      throw new TypeError(`${name} takes a list of saved records of ${table}.`);
    writeLinks(
      record,
      name,
      input.map(({ id }) => id),
      input,
    );
    return;
  }
  if (association.kind !== 'belongsTo')
    throw new TypeError(
      `${name} cannot be assigned. ${association.kind === 'manyToMany' ? 'Use addLinks and removeLinks' : 'Set the belongsTo field of each associated record'} instead.`,
    );
  if (input !== null && !fits(input))
    throw new TypeError(`${name} takes a saved record of ${table}, or null.`);
  Object.assign(record, { [`${name}_id`]: input?.id ?? null });
  state.loaded.set(name, input);
}

export function associationProperty(name: string): PropertyDescriptor {
  return {
    get(this: AnyModel) {
      return readAssociation(this, name);
    },
    set(this: AnyModel, input: unknown) {
      if (stateOf(this).definition.inside.has(name)) assignRows(this, name, input);
      else writeAssociation(this, name, input);
    },
  };
}

/** `tag_ids`, for the association `tags`. */
export function idsProperty(name: string): PropertyDescriptor {
  return {
    get(this: AnyModel) {
      const state = stateOf(this);
      demand(this, 'read', name);
      const ids = (isJudging() ? undefined : state.links.get(name)?.ids) ?? state.linkedIds(name);
      if (!ids) throw notLoaded(this, name);
      return [...ids];
    },
    set(this: AnyModel, input: unknown) {
      writeLinks(this, name, input);
    },
  };
}
