/**
 * A pattern that matches `text` in any case: each letter becomes a class of its cases, as in `[éÉ]`, which globs and
 * regular expressions both understand. LIKE would ignore case only for ASCII in SQLite.
 */
export function caselessPattern(text: string, escaped: (char: string) => string): string {
  const parts = [...text].map((char) => {
    const upper = char.toUpperCase();
    const cases = new Set(
      [char, char.toLowerCase(), upper, upper.toLowerCase()].filter(
        (each) => [...each].length === 1,
      ),
    );
    return cases.size > 1 ? `[${[...cases].join('')}]` : escaped(char);
  });
  return parts.join('');
}
