import { posix } from 'node:path';
import type { Node } from '@babel/types';
import { parseSource, ShapeError, stringOf } from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';

/** A piece of the app's code, and the file that it is in. */
export interface Located {
  node: Node;
  path: string;
}

/**
 * What a name stands for: a declaration of the app, an export of the runtime, or `unreadable` for what comes from
 * another package or from a file that does not parse. It is undefined for a global or a local variable.
 */
export type Binding = Located | { runtime: string } | 'unreadable' | undefined;

function nameOf(node: Node): string | undefined {
  return node.type === 'Identifier' ? node.name : stringOf(node);
}

/** The class, function or value that a statement declares under this name. */
function declaredBy(statement: Node | null | undefined, name: string): Node | undefined {
  if (
    statement?.type === 'ExportNamedDeclaration' ||
    statement?.type === 'ExportDefaultDeclaration'
  )
    return declaredBy(statement.declaration, name);
  if (statement?.type === 'VariableDeclaration')
    return statement.declarations.find(({ id }) => nameOf(id) === name)?.init ?? undefined;
  const isNamed =
    statement?.type === 'ClassDeclaration' || statement?.type === 'FunctionDeclaration';
  return isNamed && statement.id?.name === name ? statement : undefined;
}

/** Finds the declarations behind names, through the imports and exports of the app's files. */
export class Modules {
  readonly #tree: Tree;
  readonly #parsed = new Map<string, Node[] | undefined>();

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  /** A file's top-level statements. Gives nothing if it is missing or does not parse. */
  statementsOf(path: string): Node[] | undefined {
    if (!this.#parsed.has(path)) this.#parsed.set(path, this.#parse(path));
    return this.#parsed.get(path);
  }

  /** What an identifier, or a member of an imported namespace, stands for. */
  bindingOf({ node, path }: Located): Binding {
    if (node.type === 'Identifier') return this.local(path, node.name);
    if (node.type !== 'MemberExpression' || node.computed) return undefined;
    const from = this.#importOf(path, nameOf(node.object) ?? '');
    return from?.name === '*'
      ? this.#imported(path, from.specifier, nameOf(node.property) ?? '')
      : undefined;
  }

  /** What a name stands for at the top level of a file. */
  local(path: string, name: string, seen: readonly string[] = []): Binding {
    const from = this.#importOf(path, name);
    if (from)
      return from.name === '*'
        ? 'unreadable'
        : this.#imported(path, from.specifier, from.name, seen);
    const [node] = (this.statementsOf(path) ?? []).flatMap((each) => declaredBy(each, name) ?? []);
    return node && { node, path };
  }

  exported(path: string, name: string, seen: readonly string[] = []): Binding {
    const statements = this.statementsOf(path);
    if (!statements) return 'unreadable';
    if (seen.includes(path)) return undefined;
    const trail = [...seen, path];
    for (const each of statements) {
      if (each.type === 'ExportDefaultDeclaration' && name === 'default')
        return { node: each.declaration, path };
      if (each.type !== 'ExportNamedDeclaration') continue;
      const node = declaredBy(each, name);
      if (node) return { node, path };
      const listed = each.specifiers.find(({ exported }) => nameOf(exported) === name);
      if (!listed) continue;
      if (listed.type !== 'ExportSpecifier') return 'unreadable';
      return each.source
        ? this.#imported(path, each.source.value, listed.local.name, trail)
        : this.local(path, listed.local.name, trail);
    }
    return statements
      .filter((each) => each.type === 'ExportAllDeclaration')
      .map(({ source }) => this.#imported(path, source.value, name, trail))
      .find(Boolean);
  }

  #parse(path: string): Node[] | undefined {
    const text = this.#tree.text(path);
    try {
      return text === undefined ? undefined : parseSource(text, path).file.program.body;
    } catch (error) {
      if (error instanceof ShapeError) return undefined;
      throw error;
    }
  }

  #importOf(path: string, local: string): { specifier: string; name: string } | undefined {
    for (const each of this.statementsOf(path) ?? []) {
      if (each.type !== 'ImportDeclaration') continue;
      const found = each.specifiers.find((specifier) => specifier.local.name === local);
      if (!found) continue;
      const whole = found.type === 'ImportDefaultSpecifier' ? 'default' : '*';
      const name = found.type === 'ImportSpecifier' ? nameOf(found.imported) : whole;
      return { specifier: each.source.value, name: name ?? '' };
    }
    return undefined;
  }

  #imported(importer: string, specifier: string, name: string, seen?: readonly string[]): Binding {
    if (/^#?railsish(\/|$)/.test(specifier)) return { runtime: name };
    if (specifier.startsWith('node:')) return undefined;
    const path = specifier.startsWith('#')
      ? specifier.slice(1)
      : specifier.startsWith('.') && posix.join(posix.dirname(importer), specifier);
    return (path && !path.startsWith('..') && this.exported(path, name, seen)) || 'unreadable';
  }
}

export function isLocated(binding: Binding): binding is Located {
  return typeof binding === 'object' && 'node' in binding;
}

/** The name under which the runtime exports it, whatever it was imported as. */
export function runtimeName(binding: Binding): string | undefined {
  return typeof binding === 'object' && 'runtime' in binding ? binding.runtime : undefined;
}
