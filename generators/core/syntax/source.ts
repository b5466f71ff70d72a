import { createRequire } from 'node:module';
import type { ArrowFunctionExpression, File, FunctionExpression, Node } from '@babel/types';
import { messageOf } from '../words/refusal.ts';

/** The file does not parse, or is not laid out in a way that an edit can follow. */
export class ShapeError extends Error {}

export interface Source {
  text: string;
  path: string;
  file: File;
}

/** Loaded on first use: most runs edit no code, and the parser is the largest module they would load. */
let parser: typeof import('@babel/parser') | undefined;

export function parseSource(text: string, path: string): Source {
  const loaded: typeof import('@babel/parser') =
    parser ?? createRequire(import.meta.url)('@babel/parser');
  parser = loaded;
  try {
    const file = loaded.parse(text, {
      sourceType: 'module',
      attachComment: false,
      allowUndeclaredExports: true,
      allowReturnOutsideFunction: true,
      allowSuperOutsideMethod: true,
      plugins: path.endsWith('x')
        ? ['typescript', 'decorators', 'jsx']
        : ['typescript', 'decorators'],
    });
    return { text, path, file };
  } catch (error) {
    throw new ShapeError(`it has a syntax error: ${messageOf(error)}`);
  }
}

export function startOf(node: Node): number {
  return node.start ?? 0;
}

export function endOf(node: Node): number {
  return node.end ?? 0;
}

export function isNode(value: unknown): value is Node {
  return value instanceof Object && 'type' in value && 'start' in value;
}

export function isFunction(
  node: Node | undefined,
): node is ArrowFunctionExpression | FunctionExpression {
  return node?.type === 'ArrowFunctionExpression' || node?.type === 'FunctionExpression';
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  // Not by `flat()`, which took half of a run that adds hundreds of routes.
  for (const value of Object.values(node)) {
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const each of value) if (isNode(each)) children.push(each);
  }
  return children;
}

/** A node and everything under it, parents first. */
export function descendants(node: Node, found: Node[] = []): Node[] {
  found.push(node);
  for (const child of childrenOf(node)) descendants(child, found);
  return found;
}

/** The name of a property or class member. */
export function keyOf(node: Node): string | undefined {
  if (!('key' in node)) return undefined;
  if (node.key.type === 'Identifier') return node.key.name;
  return node.key.type === 'StringLiteral' ? node.key.value : undefined;
}

export function stringOf(node: Node | null | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value;
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0]?.value.raw;
  return undefined;
}

export function splice(text: string, start: number, end: number, replacement = ''): string {
  return text.slice(0, start) + replacement + text.slice(end);
}
