import { Refusal } from '../words/refusal.ts';

/** One command of a recipe. */
export interface RecipeLine {
  /** Counted from 1, with comments and blank lines, as an editor shows it. */
  number: number;
  /** The line as it was written, without its comment. */
  text: string;
}

/** A word runs up to the next space that is not inside quotes. */
const WORD = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;
/** Everything before the first `#` that starts a word. */
const COMMAND = /^(?:"[^"]*"|'[^']*'|[^#]|(?<=\S)#)*/;

/** Windows saves text as UTF-16, with a byte-order mark, from PowerShell's `>` and Notepad's "Unicode". */
function decode(content: Buffer): string {
  const mark = content.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(content);
}

/** The lines of a recipe that hold a command. */
export function recipeLines(content: Buffer): RecipeLine[] {
  return decode(content)
    .split(/\r\n|\r|\n/)
    .map((line, index) => ({ number: index + 1, text: COMMAND.exec(line)?.[0].trim() ?? '' }))
    .filter(({ text }) => text !== '');
}

/** Whether a line has control characters, or bytes that its encoding does not allow. */
export function isGarbled({ text }: RecipeLine): boolean {
  return /\uFFFD|(?!\t)\p{Cc}/u.test(text);
}

/** Splits a command at its spaces. Quotes keep a word together, and no other character is special. */
export function wordsOf(text: string): string[] {
  const [unclosed] = text.replace(WORD, '').trim();
  if (unclosed) throw new Refusal(`The quote ${unclosed} is not closed. Close it on this line.`);
  return (text.match(WORD) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}
