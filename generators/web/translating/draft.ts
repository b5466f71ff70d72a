import type { Node } from '@babel/types';
import { addImport, dropUnusedImport, type Import } from '../../core/syntax/imports.ts';
import {
  descendants,
  endOf,
  parseSource,
  ShapeError,
  type Source,
  splice,
  startOf,
} from '../../core/syntax/source.ts';
import { type Style, styleOf } from '../../core/syntax/style.ts';
import { lastName, type Syntax } from './syntax.ts';

interface Edit {
  start: number;
  end: number;
  text: string;
}

/** A type is sorted among the other names without its keyword. */
function withImport(source: Source, { name, from }: Import): Source {
  const bare = name.replace(/^type /, '');
  const added = addImport(source, { name: bare, from });
  if (bare === name) return added;
  const first = descendants(added.file.program).find((node) => lastName(node) === bare);
  const at = first ? startOf(first) : 0;
  return parseSource(splice(added.text, at, at, 'type '), added.path);
}

/** The changes to one file. Make inner ones first: an outer one takes them in through `codeOf`. */
export class Draft {
  readonly syntax: Syntax;
  readonly style: Style;
  readonly imports = new Map<string, Import>();
  /** Imports that a change may have left unused. */
  readonly replaced = new Set<string>();
  #edits: Edit[] = [];

  constructor(syntax: Syntax) {
    this.syntax = syntax;
    // An attribute has double quotes in any style.
    const literal = syntax.nodes.find(
      (node) => node.type === 'StringLiteral' && syntax.parentOf(node)?.type !== 'JSXAttribute',
    );
    const quote = literal ? syntax.source.text.charAt(startOf(literal)) : "'";
    this.style = { ...styleOf(syntax.source), quote };
  }

  get isChanged(): boolean {
    return this.#edits.length > 0;
  }

  /** Imports a name, and returns it. */
  use(name: string, from = '#railsish'): string {
    this.imports.set(name, { name, from });
    return name;
  }

  replace(node: Node, text: string): void {
    this.replaceRange(startOf(node), endOf(node), text);
  }

  replaceRange(start: number, end: number, text: string): void {
    const outside = this.#edits.filter((edit) => edit.start < start || edit.end > end);
    this.#edits = [...outside, { start, end, text }];
  }

  /** Replaces an expression. The value of an attribute gets braces. */
  replaceValue(node: Node, code: string): void {
    this.replace(node, this.syntax.parentOf(node)?.type === 'JSXAttribute' ? `{${code}}` : code);
  }

  codeOf(node: Node): string {
    return this.between(startOf(node), endOf(node));
  }

  between(start: number, end: number): string {
    return this.#edits
      .filter((edit) => edit.start >= start && edit.end <= end)
      .sort((a, b) => b.start - a.start)
      .reduce(
        (text, edit) => splice(text, edit.start, edit.end, edit.text),
        this.syntax.source.text.slice(0, end),
      )
      .slice(start);
  }

  /** A string literal, in the quotes that need fewer escapes. */
  quoted(text: string): string {
    const [usual, other] = this.style.quote === '"' ? ['"', "'"] : ["'", '"'];
    const quote = text.split(usual).length > text.split(other).length ? other : usual;
    const inside = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"');
    return quote + inside.replaceAll(quote, `\\${quote}`) + quote;
  }

  /** It throws a `ShapeError` if the file uses one of the new names for something else. */
  finish(): string {
    for (const wanted of this.imports.values()) this.#makeUsable(wanted);
    const { text, path } = this.syntax.source;
    const missing = [...this.imports.values()].filter(
      ({ name }) => this.syntax.declarationsNamed(name.replace(/^type /, '')).length === 0,
    );
    const added = missing.reduce(withImport, parseSource(this.between(0, text.length), path));
    const result = [...this.replaced].reduce(dropUnusedImport, added).text;
    if (this.syntax.nodes.some(({ type }) => type === 'ImportDeclaration')) return result;
    // A file's first imports may have taken their quotes from an attribute, and need a blank line.
    return result
      .replace(/(?<= from )"(#[\w/.]+)"/g, (_all, from: string) => this.quoted(from))
      .replace(/( from ['"]#.*)(\r?\n)(?!import |\r?\n)/, '$1$2$2');
  }

  #makeUsable({ name, from }: Import): void {
    const { syntax } = this;
    for (const declaration of syntax.declarationsNamed(name.replace(/^type /, ''))) {
      const specifier = syntax.parentOf(declaration);
      const statement = syntax.parentOf(specifier);
      if (specifier?.type === 'ClassDeclaration' && from === `#${syntax.source.path}`) continue;
      const isOurs =
        specifier?.type === 'ImportSpecifier' &&
        statement?.type === 'ImportDeclaration' &&
        statement.source.value === from &&
        startOf(specifier.imported) === startOf(declaration);
      if (!isOurs) throw new ShapeError(`it has another ${name}`);
      if (name.startsWith('type ')) continue;
      if (specifier.importKind === 'type') this.replace(specifier, name);
      if (statement.importKind !== 'type') continue;
      // The first "type" is the keyword, which moves to the names that stay types.
      const names = statement.specifiers.map((each) =>
        this.imports.has(each.local.name) ? each.local.name : `type ${this.codeOf(each)}`,
      );
      this.replaceRange(
        startOf(statement),
        startOf(statement.source),
        `import { ${names.join(', ')} } from `,
      );
    }
  }
}
