/** In characters, without the number that tells equal slugs apart. */
const LONGEST = 80;
/** No more of a text is read, so that normalizing it stays quick. */
const MOST_READ = 1000;
const FALLBACK = 'untitled';

/** The Latin letters that Unicode does not split into a plain letter and an accent. */
const SPELLINGS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  þ: 'th',
  ð: 'd',
  đ: 'd',
  ħ: 'h',
  ı: 'i',
  ł: 'l',
  ø: 'o',
};
/** In other scripts a mark makes another letter, or is a vowel. */
const ACCENTS = /(?<=[\p{Script=Latin}\p{Script=Greek}\d])\p{M}+/gu;
/** What stands inside a word without parting it. */
const SILENT = /['’ʼ\p{Default_Ignorable_Code_Point}]/gu;
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu;

/** Words that are joined by `-` or `_`. */
export const SLUG_FORMAT = /^[\p{L}\p{N}][\p{L}\p{N}\p{M}_-]*$/u;

/** "Crème brûlée!" gives `creme-brulee`, and "Привет, мир" gives `привет-мир`. It is never empty. */
export function slugify(text: string): string {
  const folded = text
    .slice(0, MOST_READ)
    .normalize('NFKD')
    .toLowerCase()
    .replace(SILENT, '')
    .replace(ACCENTS, '')
    .replace(/[^\0-\x7f]/g, (letter) => SPELLINGS[letter] ?? letter)
    .normalize('NFC');
  const characters = [...(folded.match(WORD)?.join('-') ?? FALLBACK)];
  if (characters.length <= LONGEST) return characters.join('');
  const lastGap = characters.lastIndexOf('-', LONGEST);
  return characters.slice(0, lastGap > LONGEST / 2 ? lastGap : LONGEST).join('');
}
