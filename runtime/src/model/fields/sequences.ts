import { assertKeys } from '../../kernel/settings.ts';
import { integer } from './basic_types.ts';
import { Column, type ColumnOptions } from './column.ts';

/**
 * Declares a field that numbers the records 1, 2, 3 and so on, such as an invoice's number. A record
 * gets its number when it is first saved, and no client can set it. Saves at the same moment get
 * different numbers, a failed save uses none up, and a destroyed record's number is not given again.
 *
 * Name it in `uniqueTogether` to count separately for each value of the other fields. Its column
 * needs the option `sequence`.
 *
 * @example
 * ```ts
 * class Order extends model('orders', { number: sequence({ unique: true }) }) {}
 *
 * class Line extends model('lines', { order: belongsTo(() => Order), position: sequence() }) {
 *   static {
 *     this.uniqueTogether('order', 'position');
 *   }
 * }
 * ```
 */
export function sequence(
  options: Pick<ColumnOptions<number, true>, 'unique' | 'column'> = {},
): Column<number, true> {
  assertKeys('A sequence field', options, ['unique', 'column']);
  const { spec } = integer({ min: 1 });
  return new Column({ ...spec, isSequence: true }, { ...options, required: true });
}
