import type { Node } from '@babel/types';
import { descendants, endOf, type Source, splice, startOf } from './source.ts';

/** How a file is typed. Code is given to edits with two spaces, single quotes and semicolons. */
export interface Style {
  newline: string;
  indent: string;
  quote: string;
  semicolons: boolean;
}

/** That of the app's formatter. */
export const LINE_WIDTH = 100;

const ENDS_IN_SEMICOLON =
  /^(ImportDeclaration|ExpressionStatement|ReturnStatement|VariableDeclaration)$/;

export function styleOf({ text, file }: Source): Style {
  const nodes = descendants(file.program);
  const literal = nodes.find((node) => node.type === 'StringLiteral');
  const statement = nodes.find((node) => ENDS_IN_SEMICOLON.test(node.type));
  return {
    newline: /\r\n|\n/.exec(text)?.[0] ?? '\n',
    indent: /^(\t| +)(?=[^\s*])/m.exec(text)?.[0] ?? '  ',
    quote: literal ? text.charAt(startOf(literal)) : "'",
    semicolons: !statement || text[endOf(statement) - 1] === ';',
  };
}

/** The text of `node`, with the quotes and semicolons of `style`, and `renames` applied. */
export function restyle(
  source: Source,
  node: Node,
  style: Style,
  renames: ReadonlyMap<string, string>,
): string {
  const nodes = descendants(node);
  const attributeValues = new Set(
    nodes.map((each) => (each.type === 'JSXAttribute' ? each.value : undefined)),
  );
  const changes = nodes.flatMap((each) => {
    const [start, end] = [startOf(each), endOf(each)];
    const inner = source.text.slice(start + 1, end - 1);
    if (each.type === 'StringLiteral' && !attributeValues.has(each) && !/['"]/.test(inner)) {
      return [{ start, end, text: style.quote + inner + style.quote }];
    }
    if (each.type === 'Identifier' && renames.has(each.name))
      return [{ start, end, text: renames.get(each.name) }];
    const dropsSemicolon =
      !style.semicolons && ENDS_IN_SEMICOLON.test(each.type) && source.text[end - 1] === ';';
    return dropsSemicolon ? [{ start: end - 1, end, text: '' }] : [];
  });
  return changes
    .sort((a, b) => b.start - a.start)
    .reduce(
      (text, change) => splice(text, change.start, change.end, change.text),
      source.text.slice(0, endOf(node)),
    )
    .slice(startOf(node));
}

/** Indents the lines after the first, for code that starts at `margin`. */
export function reindent(code: string, margin: string, style: Style): string {
  return code.replace(/\n((?: {2})*)(?=(.?))/g, (_match, spaces: string, next: string) =>
    next ? style.newline + margin + style.indent.repeat(spaces.length / 2) : style.newline,
  );
}

/** The reverse of `reindent`. */
export function dedent(code: string, margin: string, style: Style): string {
  return code.replace(
    /\r?\n([ \t]*)/g,
    (_match, lead: string) => `\n${lead.slice(margin.length).replaceAll(style.indent, '  ')}`,
  );
}
