import {
  demandAssociation,
  readableOnAll,
  SecurityViolation,
} from '../model/access/field_checks.ts';
import { definitionOf } from '../model/definition.ts';
import type { ColumnType } from '../model/fields/column.ts';
import type { ModelClass } from '../model/model.ts';

// The conditions that `?filter[…]` can put on a list. The code calls them criteria and narrowings,
// because "filter" already means a function that runs before an action.

/** How a filter compares: equal to a value, the start or the end of a range, or having no value. */
export type Test = 'is' | 'from' | 'to' | 'empty';

/** One parameter, such as `filter[author_id]=3` or `filter[price][to]=9.50`. */
export interface Narrowing {
  /** The field's name in the model, such as `author`. */
  field: string;
  /** The field's name in JSON and in the parameter, such as `author_id` or `tag_ids`. */
  key: string;
  /** How the values are compared. */
  test: Test;
  /** The values as they were sent. If there are several, a record has to match one of them. */
  values: string[];
  /** What is wrong with the parameter, if it is not valid. */
  problem?: string;
  /** @internal The language of values that were typed into the form and could not be read. */
  locale?: string | undefined;
}

/** A field that a list can be narrowed by. */
export interface Criterion {
  field: string;
  key: string;
  type: ColumnType | 'reference';
  tests: Test[];
}

/**
 * The parameter by which the form of filters names the language of its bounds. Without it they are
 * spelt as in code, so an address means the same to every visitor.
 */
export const BOUNDS_LOCALE = '_locale';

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

/**
 * The fields that a list can be filtered by. References are included even if they are not `chosen`,
 * because other records' pages link to the list filtered by them.
 */
export function criteriaOf(model: ModelClass, chosen?: readonly string[]): Criterion[] {
  return definitionOf(model)
    .listed.map((field) => criterionOf(model, field))
    .filter(({ field, type }) => type === 'reference' || (chosen?.includes(field) ?? true));
}

/**
 * Whether the visitor may filter by this field. The result must not reveal values that they may not
 * read.
 */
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
