import {
  demandAssociation,
  readableOnAll,
  SecurityViolation,
} from '../model/access/field_checks.ts';
import { definitionOf } from '../model/definition.ts';
import type { ColumnType } from '../model/fields/column.ts';
import type { ModelClass } from '../model/model.ts';

// What `?filter[…]` can ask of a list. In this runtime, a "filter" is what runs before an action.

export type Test = 'is' | 'from' | 'to' | 'empty';

/** One parameter, such as `filter[author_id]=3` or `filter[price][to]=9.50`. */
export interface Narrowing {
  field: string;
  /** As in JSON: `author_id` or `tag_ids`. */
  key: string;
  test: Test;
  /** Of several, any may match. */
  values: string[];
  problem?: string;
}

/** A field that a list can be narrowed by. */
export interface Criterion {
  field: string;
  key: string;
  type: ColumnType | 'reference';
  tests: Test[];
}

const RANGED: readonly string[] = ['integer', 'float', 'decimal', 'date', 'time', 'datetime'];

export function keyOf(model: ModelClass, field: string): string {
  const definition = definitionOf(model);
  return definition.links.get(field)?.idsName ?? definition.columnName(field);
}

export function narrowingParameter(key: string, test: Test = 'is'): string {
  return `filter[${key}]${test === 'is' ? '' : `[${test}]`}`;
}

export function criterionOf(model: ModelClass, field: string): Criterion {
  const { columns, fields } = definitionOf(model);
  const key = keyOf(model, field);
  const column = columns.get(key);
  const type = column && fields.get(field)?.kind !== 'belongsTo' ? column.type : 'reference';
  const tests: Test[] = ['json', 'attachment', 'binary'].includes(type) ? [] : ['is'];
  if (RANGED.includes(type)) tests.push('from', 'to');
  if (!column?.options.required && column?.spec.blank === undefined) tests.push('empty');
  return { field, key, type, tests };
}

/** The references count whatever is `chosen`: the pages of other records link to their part of the list. */
export function criteriaOf(model: ModelClass, chosen?: readonly string[]): Criterion[] {
  return definitionOf(model)
    .listed.map((field) => criterionOf(model, field))
    .filter(({ field, type }) => type === 'reference' || (chosen?.includes(field) ?? true));
}

/** Whether the result could tell the visitor nothing that they may not read. */
export function mayNarrowBy(model: ModelClass, { field, key }: Criterion): boolean {
  if (!definitionOf(model).links.has(field)) return readableOnAll(model, key);
  try {
    demandAssociation(model, field);
    return true;
  } catch (error) {
    if (error instanceof SecurityViolation) return false;
    throw error;
  }
}
