// Reads the CREATE statements that SQLite keeps in sqlite_master, for what its pragmas do not report.

const TOKEN =
  /'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*.*?\*\/|[\w$\u0080-\uffff]+|\s+|./gs;

/** The tokens of each definition between the parentheses of a CREATE TABLE, where a bracketed part is one token. */
export function definitionsIn(statement: string): { definitions: string[][]; ending: string } {
  const definitions: string[][] = [[]];
  let [depth, group] = [0, ''];
  for (const { 0: token, index } of statement.matchAll(TOKEN)) {
    if (token === ')' && --depth === 0) return { definitions, ending: statement.slice(index + 1) };
    if (token === '(' && ++depth === 1) continue;
    if (depth === 0) continue;
    group += token;
    if (depth > 1) continue;
    if (group === ',') definitions.push([]);
    else definitions.at(-1)?.push(group);
    group = '';
  }
  throw new Error(`This is no table that can be rebuilt: ${statement}`);
}

export function wordsOf(tokens: readonly string[]): string[] {
  return tokens.filter((token) => !/^(\s|--|\/\*)/.test(token));
}

/** The name that a token stands for, in any of SQLite's four kinds of quotes. */
export function unquoted(token: string): string {
  const [quote = ''] = token;
  if (quote === '[') return token.slice(1, -1);
  return /["'`]/.test(quote) ? token.slice(1, -1).replaceAll(quote + quote, quote) : token;
}

/** The kind of statement that fires a trigger, and the columns of its `UPDATE OF`. */
export function eventOf(trigger: string): { event: string; columns: string[] } {
  const words = wordsOf(trigger.match(TOKEN) ?? []);
  const start = words.findIndex((word) => /^(insert|update|delete)$/i.test(word));
  const end = words.findIndex((word) => /^on$/i.test(word));
  return {
    event: words[start]?.toLowerCase() ?? '',
    columns: words
      .slice(start + 2, end)
      .filter((word) => word !== ',')
      .map(unquoted),
  };
}
