import { sql } from 'kysely';
import { idList, isAmong } from '../query/expressions.ts';
import { matching } from '../query/filter.ts';
import type { TableMapping } from './mapping.ts';

/** A table that the app's migrations made: it has the model's names, and a whole number as its `id`. */
export function ownTable(name: string, stored: readonly string[]): TableMapping {
  return {
    name,
    key: ['id'],
    isExisting: false,
    hasEncodedKey: false,
    columnOf: (field) => field,
    fieldOf: (column) => (stored.includes(column) ? column : undefined),
    source: (alias) => (alias === name ? name : `${name} as ${alias}`),
    parseKey: (text) =>
      /^[1-9]\d{0,15}$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined,
    hasKeyAmong: (ids) => isAmong(`${name}.id`, idList(ids)),
    keyOrder: () => [sql.ref(`${name}.id`)],
    comesAfter: ({ id }) =>
      matching(() => sql`${sql.ref(`${name}.id`)} > ${id}`, { shape: ['id >', id] }),
    id: () => sql.id('id'),
    targeting: (condition) => sql`${condition}`,
  };
}
