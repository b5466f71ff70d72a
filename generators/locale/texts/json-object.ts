// A JSON object that can be changed, and printed with every other byte as it was.

interface Member {
  /** The white space before the key. */
  lead: string;
  key: string;
  /** The key as the file spells it, with its colon and the white space around that. */
  label: string;
  /** An object, or the source of any other value. */
  value: JsonObject | string;
  /** The white space before the comma. */
  trail: string;
}

export interface JsonStyle {
  /** Both are empty for a file on one line. */
  newline: string;
  indent: string;
}

const TOKEN = /(\s*)("(?:[^"\\]|\\.)*"|[{}[\]:,]|[^\s{}[\]:,]+)/g;

type Token = [space: string, text: string];

function take(tokens: Token[]): Token {
  return tokens.pop() ?? ['', ''];
}

function takeValue(
  first: string,
  tokens: Token[],
  style: JsonStyle,
  margin: string,
): JsonObject | string {
  if (first === '{') return new JsonObject(style, margin, tokens);
  let source = first;
  for (let depth = Number(first === '['); depth > 0; ) {
    const [space, text] = take(tokens);
    depth += Number(text === '[') - Number(text === ']');
    source += space + text;
  }
  return source;
}

export class JsonObject {
  readonly #members: Member[] = [];
  readonly #style: JsonStyle;
  /** The line break and the indentation of the line that the object starts on. */
  readonly #margin: string;
  /** The white space before the closing brace. */
  #close = '';

  /** `source` has to be a valid JSON object. */
  static parse(source: string, style: JsonStyle): JsonObject {
    const tokens = [...source.matchAll(TOKEN)].map(
      ([, space = '', text = '']): Token => [space, text],
    );
    return new JsonObject(style, style.newline, tokens.slice(1).reverse());
  }

  /** Takes its members from the end of `tokens`, which are in reverse order. */
  constructor(style: JsonStyle, margin: string, tokens: Token[] = []) {
    this.#style = style;
    this.#margin = margin;
    while (tokens.length > 0) {
      const [lead, quoted] = take(tokens);
      if (quoted === '}') {
        this.#close = lead;
        return;
      }
      const [colon, [space, first]] = [take(tokens).join(''), take(tokens)];
      const value = takeValue(first, tokens, style, this.#marginAfter(lead));
      const trail = tokens.at(-1)?.[1] === ',' ? take(tokens)[0] : '';
      this.#members.push({
        lead,
        key: JSON.parse(quoted),
        label: quoted + colon + space,
        value,
        trail,
      });
    }
  }

  get keys(): string[] {
    return this.#members.map(({ key }) => key);
  }

  has(key: string): boolean {
    return this.#find(key) !== undefined;
  }

  object(key: string): JsonObject | undefined {
    const value = this.#find(key)?.value;
    return value instanceof JsonObject ? value : undefined;
  }

  text(key: string): string | undefined {
    const value = this.#find(key)?.value;
    return typeof value === 'string' && value.startsWith('"') ? JSON.parse(value) : undefined;
  }

  /** Adds a text, or else an empty object, after the key `after`. Without that it goes first. */
  add(key: string, text: string | undefined, after: string | undefined): void {
    const members = this.#members;
    const { newline, indent } = this.#style;
    const index = members.findLastIndex((member) => member.key === after) + 1;
    const sibling = members[Math.max(index - 1, 0)];
    const lead = sibling?.lead ?? this.#margin + indent;
    if (!sibling) this.#close ||= this.#margin;
    const label = `${JSON.stringify(key)}:${newline ? ' ' : ''}`;
    const value =
      text === undefined
        ? new JsonObject(this.#style, this.#marginAfter(lead))
        : JSON.stringify(text);
    members.splice(index, 0, { lead, key, label, value, trail: '' });
  }

  replace(key: string, text: string): void {
    const member = this.#find(key);
    if (member) member.value = JSON.stringify(text);
  }

  rename(from: string, to: string): void {
    const member = this.#find(from);
    if (!member) return;
    member.key = to;
    member.label = JSON.stringify(to) + member.label.slice(member.label.lastIndexOf('"') + 1);
  }

  remove(key: string): void {
    const member = this.#find(key);
    if (member) this.#members.splice(this.#members.indexOf(member), 1);
    if (this.#members.length === 0) this.#close = '';
  }

  toString(): string {
    const members = this.#members.map(
      ({ lead, label, value, trail }) => lead + label + value + trail,
    );
    return `{${members.join(',')}${this.#close}}`;
  }

  #marginAfter(lead: string): string {
    return /\r?\n[ \t]*$/.exec(lead)?.[0] ?? this.#margin;
  }

  /** Of two members with one key, the last counts. */
  #find(key: string): Member | undefined {
    return this.#members.findLast((member) => member.key === key);
  }
}
