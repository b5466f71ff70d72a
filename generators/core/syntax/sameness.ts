import { isDeepStrictEqual } from 'node:util';
import type { JSXElement, Node, Statement } from '@babel/types';
import { isText, plainText, sameContent } from '../text/content.ts';
import { childrenOf, isNode, parseSource, ShapeError, stringOf } from './source.ts';

// What formatters change, and nothing else, is left out of these comparisons.

const POSITIONAL = /^(start|end|loc|range|extra|errors|comments|(leading|trailing|inner)Comments)$/;

/** As JSX reads it: lines are trimmed and joined by a space, and `{' '}` is a space too. */
function renderedChildren(children: JSXElement['children']): (Node | string)[] {
  const parts: (Node | string)[] = [];
  for (const child of children) {
    const isSpace = child.type === 'JSXExpressionContainer' && stringOf(child.expression) === ' ';
    const text =
      child.type === 'JSXText' ? child.value.replace(/^[ \t]*\n\s*|\s*\n[ \t]*$/g, '') : undefined;
    const part = isSpace ? ' ' : (text ?? child);
    const last = parts.at(-1);
    if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
    else if (part) parts.push(part);
  }
  return parts.map((part) => (typeof part === 'string' ? part.replace(/[ \t\n]+/g, ' ') : part));
}

function essence(this: object, key: string, value: unknown): unknown {
  if (POSITIONAL.test(key)) return undefined;
  if (Array.isArray(value))
    return key === 'children'
      ? renderedChildren(value)
      : value.filter((each) => each?.type !== 'EmptyStatement');
  if (!isNode(value)) return value;
  if (value.type === 'TSParenthesizedType') return essence.call(this, key, value.typeAnnotation);
  const [only, second] = value.type === 'TSUnionType' ? value.types : [];
  if (only && !second) return essence.call(this, key, only);
  const isPlainKey = key === 'key' && !Reflect.get(this, 'computed');
  return (isPlainKey && (value.type === 'Identifier' ? value.name : stringOf(value))) || value;
}

/** Equal for code that differs only in layout, comments, quotes or semicolons. */
export function fingerprint(node: Node): string {
  return JSON.stringify(node, essence);
}

/** One entry for each name that a statement imports or passes on, since formatters sort and merge those. */
function bindingsOf(statement: Statement): string[] {
  const isImport = statement.type === 'ImportDeclaration';
  if (!isImport && (statement.type !== 'ExportNamedDeclaration' || !statement.source)) return [];
  const isType = (node: object): boolean =>
    Reflect.get(node, isImport ? 'importKind' : 'exportKind') === 'type';
  return statement.specifiers.map((specifier) => {
    const names = childrenOf(specifier).map(fingerprint);
    return `${specifier.type} ${isType(statement) || isType(specifier)} ${names} ${statement.source?.value}`;
  });
}

function scriptPrint(text: string, path: string): unknown {
  const { program, comments } = parseSource(text, path).file;
  const statements = program.body.filter(
    (each) => each.type !== 'EmptyStatement' && bindingsOf(each).length === 0,
  );
  return [
    [program.interpreter, ...program.directives, ...statements].map(
      (each) => each && fingerprint(each),
    ),
    program.body.flatMap(bindingsOf).sort(),
    comments?.map(({ value }) => value.replace(/\s+/g, ' ').trim()).sort(),
  ];
}

/** Outside its strings, a stylesheet's spaces count only between words. */
function stylePrint(text: string): string[] {
  return text.split(/("[^"\n]*"|'[^'\n]*')/).map((part, index) =>
    index % 2
      ? part.slice(1, -1)
      : part
          .replace(/\s+/g, ' ')
          .replace(/ ?([{};,>]) ?|(?<=[:(]) | (?=\))/g, '$1')
          .replaceAll(';}', '}'),
  );
}

function printOf(text: string, path: string): unknown {
  if (/\.[cm]?[jt]sx?$/.test(path) || /^#!.*\bnode\b/.test(text)) return scriptPrint(text, path);
  if (path.endsWith('.json')) return JSON.parse(text);
  if (path.endsWith('.css')) return stylePrint(text.trim());
  if (/\.ya?ml$/.test(path)) return text.replaceAll('"', "'").replace(/\s*\n/g, '\n');
  // Tables are padded, and paragraphs wrapped.
  if (path.endsWith('.md'))
    return text
      .replace(/-{3,}/g, '---')
      .replace(/\s*(\||\s)\s*/g, (_match, mark) => (mark === '|' ? mark : ' '))
      .trim();
  return text;
}

/** Whether two versions of a file differ at most by what a formatter does, in any style. */
export function sameButForFormat(path: string, a: Buffer, b: Buffer): boolean {
  if (sameContent(a, b)) return true;
  if (!isText(a) || !isText(b)) return false;
  try {
    return isDeepStrictEqual(printOf(plainText(a), path), printOf(plainText(b), path));
  } catch (error) {
    if (error instanceof ShapeError || error instanceof SyntaxError) return false;
    throw error;
  }
}
