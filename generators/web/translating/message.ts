// Builds one ICU message, and the call that translates it, from text and expressions.
import type { Node } from '@babel/types';
import { descendants, stringOf } from '../../core/syntax/source.ts';
import { camelize } from '../../core/words/inflection.ts';
import type { Draft } from './draft.ts';
import { hasWords } from './flow.ts';
import { roleInProse } from './model-names.ts';
import { lastName } from './syntax.ts';

/** `name` and `code` say how an element fills its placeholder. With `inside`, it is a tag. */
export interface Markup {
  name: string;
  code: string;
  inside?: Piece[];
}

export type Piece = string | Node | Markup;

/** The runtime keeps these placeholders for the names of a model. */
const RESERVED = /^(models?|gender)$/i;
/** An address, a path, an identifier or a call: a text with words that is not prose. */
const CODE = /^\S*(\w[/@_.:#=]\w|:\/\/)\S*$|^\/\S*$|\w\(\w*[,)]/;
/** `t` does not parse a key without `{`, and its type takes a quoted `{a, b}` for a placeholder. */
const MISREAD = /^[^{]*\}[^{]*$|'\{'[^}]*,.*\}/s;

export function isProse(text: string): boolean {
  return hasWords(text) && !CODE.test(text.trim().replace(/\(s\)/g, ''));
}

/** An apostrophe quotes what follows it only next to ICU's own characters. */
function escaped(text: string): string {
  return text.replace(/'(?=['{}<>#]|$)|(?<=['{}])'/g, "''").replace(/[{}]/g, "'$&'");
}

/** A name for the placeholder of an expression, such as `email` for `emailOf(user)`. */
export function placeholderFor(node: Node | undefined): string {
  if (node?.type === 'ArrowFunctionExpression') return placeholderFor(node.body);
  if (node?.type === 'AwaitExpression') return placeholderFor(node.argument);
  if (node?.type === 'CallExpression') {
    const { callee, arguments: given } = node;
    const name = lastName(callee) ?? '';
    if (name === 'get' && given.length === 0) return 'name';
    if (/.Of$/.test(name)) return name.replace(/^#|Of$/g, '');
    return placeholderFor(
      callee.type === 'MemberExpression' ? callee.object : (given[0] ?? callee),
    );
  }
  const name = lastName(node)?.replace(/^#/, '') ?? '';
  if (name === 'length') return 'count';
  if (!/^[a-z]\w*$/i.test(name)) return 'value';
  if (RESERVED.test(name)) return `${name.toLowerCase()}Text`;
  return /^[A-Z_\d]+$|_/.test(name) ? camelize(name.toLowerCase()) : name;
}

interface Plural {
  count: Node;
  one: string;
  other: string;
}

/** Recognises `count === 1 ? 'job' : 'jobs'`. */
function pluralOf(node: Node): Plural | undefined {
  if (node.type !== 'ConditionalExpression' || node.test.type !== 'BinaryExpression')
    return undefined;
  const { left: count, operator, right } = node.test;
  const [yes, no] = [node.consequent, node.alternate].map((each) =>
    each.type === 'StringLiteral' && !/['{}#]/.test(each.value) ? each.value : undefined,
  );
  const isOne = right.type === 'NumericLiteral' && right.value === 1;
  if (!isOne || yes === undefined || no === undefined) return undefined;
  if (operator === '===') return { count, one: yes, other: no };
  return operator === '!==' ? { count, one: no, other: yes } : undefined;
}

/** Whether an expression can fill a placeholder. One with words of its own would stay half English. */
export function fillsPlaceholder(node: Node): boolean {
  const isChoice = node.type === 'ConditionalExpression' || node.type === 'LogicalExpression';
  const holdsText = (each: Node): boolean =>
    each.type.startsWith('JSX') ||
    each.type === 'TemplateLiteral' ||
    (isChoice && /\p{L}/u.test(stringOf(each) ?? ''));
  return pluralOf(node) !== undefined || !descendants(node).some(holdsText);
}

export class Message {
  readonly key: string;
  readonly #draft: Draft;
  readonly #values = new Map<string, string>();
  /** The names in text such as `<b>`, which must not be those of real tags too. */
  readonly #literalTags: string[] = [];
  #isSound = true;

  constructor(draft: Draft, pieces: readonly Piece[]) {
    this.#draft = draft;
    this.key = this.#pattern(pieces);
    if (MISREAD.test(this.key) || this.#literalTags.some((tag) => this.#values.has(tag)))
      this.#isSound = false;
  }

  /** Undefined if the text cannot be written as a message. */
  call({ isRich = false } = {}): string | undefined {
    if (!this.#isSound) return undefined;
    const values = [...this.#values].map(([name, code]) =>
      name === code ? name : `${name}: ${code}`,
    );
    const callee = this.#draft.use('t') + (isRich && values.length > 0 ? '.rich' : '');
    const rest = values.length > 0 ? `, { ${values.join(', ')} }` : '';
    return `${callee}(${this.#draft.quoted(this.key)}${rest})`;
  }

  #pattern(pieces: readonly Piece[]): string {
    let pattern = '';
    let text = '';
    for (const piece of [...pieces, undefined]) {
      if (typeof piece === 'string') {
        text += piece;
        continue;
      }
      // Neither doubled braces nor a tag that is only text can be told from the real thing.
      if (/[{}]{2}|<\/\w+>/.test(text)) this.#isSound = false;
      this.#literalTags.push(...(text.match(/(?<=<)\w+(?=>)/g) ?? []));
      pattern += piece ? escaped(text) : escaped(`${text} `).slice(0, -1);
      text = '';
      if (piece)
        pattern = 'code' in piece ? pattern + this.#markup(piece) : this.#after(pattern, piece);
    }
    return pattern;
  }

  #markup({ name, code, inside }: Markup): string {
    const tag = this.#add(name, code);
    return inside
      ? `<${tag}>${this.#pattern(inside).replace(/(?<!')'$/, "''")}</${tag}>`
      : `{${tag}}`;
  }

  #after(pattern: string, node: Node): string {
    this.#isSound &&= fillsPlaceholder(node);
    const plural = pluralOf(node);
    if (!plural) return `${pattern}{${this.#add(placeholderFor(node), this.#valueOf(node))}}`;
    const name = this.#add(placeholderFor(plural.count), this.#draft.codeOf(plural.count));
    // The number and the start of the word move into the branches, so that each is a whole phrase.
    const [lead = '', number, stem = ''] =
      new RegExp(`(\\{${name}\\} )?([\\p{L}]*)$`, 'u').exec(pattern) ?? [];
    const start = (number ? '# ' : '') + stem;
    const branches = `one {${start}${plural.one}} other {${start}${plural.other}}`;
    return `${pattern.slice(0, pattern.length - lead.length)}{${name}, plural, ${branches}}`;
  }

  #valueOf(node: Node): string {
    const { syntax } = this.#draft;
    const code = this.#draft.codeOf(node);
    const declaration = node.type === 'Identifier' ? syntax.declarationOf(node) : undefined;
    const isUnknown =
      (node.type === 'MemberExpression' && lastName(node.object) === 'params') ||
      syntax.parentOf(declaration)?.type === 'CatchClause' ||
      (declaration?.typeAnnotation?.type === 'TSTypeAnnotation' &&
        declaration.typeAnnotation.typeAnnotation.type === 'TSUnknownKeyword');
    if (node.type === 'SequenceExpression') this.#isSound = false;
    return isUnknown ? `String(${code})` : (roleInProse(this.#draft, node) ?? code);
  }

  #add(wanted: string, code: string): string {
    const isFree = (name: string): boolean =>
      !this.#values.has(name) || (this.#values.get(name) === code && /^[\w.?]+$/.test(code));
    let name = wanted;
    for (let number = 2; !isFree(name); number++) name = wanted + number;
    this.#values.set(name, code);
    return name;
  }
}
