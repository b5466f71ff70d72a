import { type Expression, sql } from 'kysely';
import {
  ACCENTS,
  LATIN,
  LIGATURES,
  MOST_RESPELLED,
  OTHER_ALPHABETS,
  REJOINED,
  type Swaps,
  TIE_BREAK,
} from '../alphabet.ts';

// The steps of `alphabeticalKey`, with functions that need no extension and read no locale.

type Text = Expression<unknown>;

/** Stands on both sides of the SQL that only a database in UTF-8 can take. */
const UTF8_ONLY = '/*utf8*/';

function replaced(text: Text, pairs: typeof LIGATURES): Text {
  return pairs.reduce(
    (result, [old, fresh]) => sql`replace(${result}, ${sql.lit(old)}, ${sql.lit(fresh)})`,
    text,
  );
}

/** An E string means the same whatever `standard_conforming_strings` is. */
function pattern({ source }: RegExp): Text {
  return sql.raw(`E'${source}'`);
}

function swapped(text: Text, { from, to, neededFor }: Swaps, original: Text): Text {
  const needed = sql`case when ${original} ~ ${pattern(neededFor)} then ${sql.lit(from)} else '' end`;
  return sql`translate(${text}, ${needed}, ${sql.lit(to)})`;
}

function respelled(start: Text): Text {
  const apart = replaced(sql`normalize(${start}, nfkd)`, REJOINED);
  const bare = sql`regexp_replace(${apart}, ${pattern(ACCENTS)}, '', 'g')`;
  return swapped(replaced(swapped(bare, LATIN, start), LIGATURES), OTHER_ALPHABETS, start);
}

/** It has no parameters, because `select distinct` must find the same expression in its `order by`. */
export function alphabetical(value: Text): Text {
  const text = sql`(cast(${value} as text) collate "C")`;
  const start = sql`left(${text}, ${sql.lit(MOST_RESPELLED)})`;
  const key = sql`${respelled(start)} || chr(${sql.lit(TIE_BREAK.charCodeAt(0))}) || ${text}`;
  const mark = sql.raw(UTF8_ONLY);
  return sql`coalesce(${mark}case when octet_length(${text}) > length(${text}) then ${key} end, ${mark}${text})`;
}

/** The statement for a database in another encoding, which then sorts accented letters by their codes. */
export function withoutUnicode(statement: string): string {
  return statement.replace(/\/\*utf8\*\/case when octet_length\(.*?\/\*utf8\*\//gs, '');
}
