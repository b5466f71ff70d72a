import { assertKeys, SetupError } from '../../kernel/settings.ts';
import { SLUG_FORMAT } from '../../kernel/text/slugs.ts';
import { composed } from '../../kernel/text/unicode.ts';
import { string } from './basic_types.ts';
import { Column, type ColumnOptions } from './column.ts';

/**
 * Declares a field that names a record in a URL, and is made from the field `source` when the record
 * is first saved: "Crème brûlée" gives `creme-brulee`, and the next such record gets
 * `creme-brulee-2`. No client can set it. Your own code can, and assigning null makes it anew.
 *
 * It has to be `unique`, or else be named in `uniqueTogether`.
 *
 * @example
 * ```ts
 * class Article extends model('articles', {
 *   title: string({ required: true }),
 *   slug: slug('title', { unique: true }),
 * }) {}
 * ```
 */
export function slug(
  source: string,
  options: Pick<ColumnOptions<string, true>, 'unique' | 'column'> & {
    /** Makes the slug anew when its source changes. Links with the old slug then stop working. */
    follow?: boolean;
  } = {},
): Column<string, true> {
  if (typeof source !== 'string')
    throw new SetupError("A slug field needs the name of its source, as in slug('title').");
  assertKeys('A slug field', options, ['unique', 'column', 'follow']);
  const { follow = false, ...others } = options;
  // In a path, a slug such as "new" has a ~ in front, so that it matches no other route. It is found with that too.
  const normalize = (value: string): string => composed(value).replace(/^~/, '');
  const { spec } = string({ format: SLUG_FORMAT, normalize });
  return new Column({ ...spec, slug: { source, follow } }, { ...others, required: true });
}
