// Finds where a call ends, by counting parentheses outside strings, comments and regular expressions.
// An app has no parser that could be asked: TypeScript's compiler is a native program.

const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//;
/** A quote with no partner on its line is text in JSX. */
const STRING = /'(?:\\[\s\S]|[^'\\\n])*'|"(?:\\[\s\S]|[^"\\\n])*"/;
/** After a value a slash divides, and after `<` it closes a tag. */
const REGEXP =
  /(?<=(?:[(,=:[!&|?{;+]|=>|\breturn)\s*)\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//;
const TOKEN = new RegExp(`${COMMENT.source}|${STRING.source}|(?=/)${REGEXP.source}|[(){}\`]`, 'g');
/** The text of a template, up to its end or its next placeholder. */
const TEMPLATE_TEXT = /(?:\\[\s\S]|\$(?!\{)|[^`\\$])*(`|\$\{)?/y;

/** The line with the closing parenthesis of the call whose name is at this line and column. Both count from 1. */
export function lastLineOfCall(source: string, line: number, column: number): number {
  const above = source.split('\n').slice(0, line - 1);
  const braces: ('block' | 'placeholder')[] = [];
  let depth = 0;
  TOKEN.lastIndex = above.reduce((sum, text) => sum + text.length + 1, column - 1);
  for (let match = TOKEN.exec(source); match; match = TOKEN.exec(source)) {
    const [token] = match;
    if (token === '(') depth += 1;
    else if (token === ')' && --depth <= 0) return source.slice(0, match.index).split('\n').length;
    else if (token === '{') braces.push('block');
    else if (token === '`' || (token === '}' && braces.pop() === 'placeholder')) {
      TEMPLATE_TEXT.lastIndex = TOKEN.lastIndex;
      if (TEMPLATE_TEXT.exec(source)?.[1] === '${') braces.push('placeholder');
      TOKEN.lastIndex = TEMPLATE_TEXT.lastIndex;
    }
  }
  return line;
}
