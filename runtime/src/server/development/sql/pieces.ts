import type { Statement } from '../../../database/observation.ts';
import { isSecretName } from '../secrets.ts';

const TOKEN =
  /(?<space>\s+|--[^\n]*|\/\*[\s\S]*?\*\/)|'(?<text>[^']*(?:''[^']*)*)'|"(?<quoted>[^"]*(?:""[^"]*)*)"|(?<place>\?|\$\d+)|(?<number>\d[\d.]*)|(?<word>[\p{L}_][\p{L}\p{N}_$]*)|./gsuy;
/** The words that end one condition or assignment, and begin the next. */
const BOUNDARY = /^(and|or|where|set|on|having|select|from|join|limit|offset|returning|order)$/i;

/** A part of a statement: SQL as it is, or a value. */
export type Piece = string | { value: unknown; isSecret: boolean };

/** Follows a statement token by token, to tell whether the next value goes with a secret column. */
class Context {
  /** For each open parenthesis or `case`, whether its current condition or assignment names a secret column. */
  readonly #levels = [false];
  /** The part of an insert that is being read. `source` is what follows the columns, unless that is `values`. */
  #part: 'table' | 'columns' | 'source' | 'rows' | undefined;
  #insertDepth = 0;
  /** For each column that the insert lists, whether it is secret. */
  #inserted: boolean[] = [];
  #position = 0;
  #isBetween = false;

  /** Where the column of an inserted value cannot be told, the value counts as secret if it could be. */
  get isSecret(): boolean {
    if (this.#levels.includes(true)) return true;
    if (this.#part === 'rows') return this.#inserted[this.#position] ?? true;
    return (
      this.#part === 'source' && (this.#inserted.length === 0 || this.#inserted.includes(true))
    );
  }

  keyword(word: string): void {
    if (word === 'into') {
      this.#part = 'table';
      this.#inserted = [];
      this.#insertDepth = this.#levels.length;
    } else if (this.#part && this.#levels.length === this.#insertDepth) {
      if (word === 'values') this.#part = 'rows';
      if (word === 'select') this.#part = 'source';
      if (word === 'conflict' || word === 'returning') this.#part = undefined;
    }
    if (word === 'case') this.#levels.push(false);
    if (word === 'end') this.#close();
    if (BOUNDARY.test(word) && !(word === 'and' && this.#isBetween)) this.#setLevel(false);
    if (word === 'between' || word === 'and') this.#isBetween = word === 'between';
  }

  name(name: string): void {
    if (this.#part === 'columns') this.#inserted.push(isSecretName(name));
    else if (this.#part !== 'table' && isSecretName(name)) this.#setLevel(true);
  }

  punctuation(mark: string): void {
    if (mark === '(') this.#levels.push(false);
    if (mark === ')') this.#close();
    if (mark === ',' && this.#levels.length === 1) this.#setLevel(false);
    if (mark === '(' && this.#part === 'table') this.#part = 'columns';
    if (mark === ')' && this.#part === 'columns') this.#part = 'source';
    if (this.#part === 'rows' && this.#levels.length === this.#insertDepth + 1) {
      if (mark === '(') this.#position = 0;
      if (mark === ',') this.#position += 1;
    }
  }

  /** `lower(token) = ?` is still about the token. */
  #close(): void {
    if (this.#levels.length > 1 && this.#levels.pop()) this.#setLevel(true);
  }

  #setLevel(isSecret: boolean): void {
    this.#levels[this.#levels.length - 1] = isSecret;
  }
}

/** Whether the value that ends here is compared with a secret column after it, as in `? = "token"`. */
function precedesSecret(sql: string, end: number): boolean {
  const name = /^\)*\s*(?:=|<>|!=)\s*(?:\w+\()*(?:"?\w+"?\.)*"?(\w+)/.exec(
    sql.slice(end, end + 200),
  );
  return name?.[1] !== undefined && isSecretName(name[1]);
}

/** Splits a statement into its SQL and its values, bound or literal, and tells which of those are secret. */
export function* piecesOf({ sql, parameters }: Statement): Generator<Piece> {
  const context = new Context();
  let next = 0;
  for (const { 0: token, index, groups = {} } of sql.matchAll(TOKEN)) {
    const { space, text, quoted, place, number, word } = groups;
    const end = index + token.length;
    const isSecret = (): boolean => context.isSecret || precedesSecret(sql, end);
    if (space) yield ' ';
    else if (place) {
      const value = parameters[place === '?' ? next++ : Number(place.slice(1)) - 1];
      yield value === undefined ? token : { value, isSecret: isSecret() };
    } else if (text !== undefined)
      yield { value: text.replaceAll("''", "'"), isSecret: isSecret() };
    else if (number && isSecret()) yield { value: number, isSecret: true };
    else {
      if (word) context.keyword(word.toLowerCase());
      const name = quoted ?? word;
      // What stands before a dot is a table.
      if (name && sql[end] !== '.') context.name(name);
      else context.punctuation(token);
      yield token;
    }
  }
}
