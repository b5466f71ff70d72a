// Finds the declaration of a name, through imports and re-exports.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from '@babel/parser';
import type { Identifier, Node, Program, StringLiteral } from '@babel/types';
import { type DocComment, docCommentOf } from './comments.ts';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

export interface Module {
  /** Relative to the repository, with forward slashes. */
  path: string;
  text: string;
  program: Program;
}

export interface Declaration {
  name: string;
  module: Module;
  /** An overloaded function has one node for each overload. A library's export has its specifier. */
  nodes: [Node, ...Node[]];
  doc: DocComment | undefined;
  /** The package that the name is re-exported from, if it is not declared in this repository. */
  library?: string;
}

export function parseProgram(text: string, hasJsx: boolean): Program {
  return parse(text, {
    sourceType: 'module',
    plugins: hasJsx ? ['typescript', 'jsx'] : ['typescript'],
    errorRecovery: true,
  }).program;
}

const modules = new Map<string, Module>();

export function moduleAt(path: string): Module {
  const known = modules.get(path);
  if (known) return known;
  const text = readFileSync(join(REPOSITORY, path), 'utf8');
  const module = { path, text, program: parseProgram(text, path.endsWith('x')) };
  modules.set(path, module);
  return module;
}

function importedModule(from: Module, specifier: string): Module | undefined {
  return /^\..*\.tsx?$/.test(specifier)
    ? moduleAt(posix.join(posix.dirname(from.path), specifier))
    : undefined;
}

function nameOf(node: Identifier | StringLiteral): string {
  return node.type === 'Identifier' ? node.name : node.value;
}

/** The names that a top-level statement declares, each with its node. */
export function declaredBy(statement: Node): [name: string, node: Node][] {
  const isExport =
    statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
  const declaration = isExport ? statement.declaration : statement;
  if (!declaration) return [];
  const nodes: Node[] =
    declaration.type === 'VariableDeclaration' ? declaration.declarations : [declaration];
  return nodes.flatMap((node): [string, Node][] =>
    'id' in node && node.id?.type === 'Identifier' ? [[node.id.name, node]] : [],
  );
}

function declaredIn(module: Module, name: string): Declaration | undefined {
  const found = module.program.body.flatMap((statement) =>
    declaredBy(statement)
      .filter(([declared]) => declared === name)
      .map(([, node]) => ({ node, doc: docCommentOf(statement) })),
  );
  // Callers see the overloads of a function, and not its implementation.
  const overloads = found.filter(({ node }) => node.type === 'TSDeclareFunction');
  const visible = overloads.length > 0 ? overloads : found;
  const [first, ...others] = visible.map(({ node }) => node);
  return (
    first && { name, module, nodes: [first, ...others], doc: visible.find(({ doc }) => doc)?.doc }
  );
}

/** What a name means inside a module. Names of libraries and globals have no declaration here. */
export function findDeclaration(module: Module, name: string): Declaration | undefined {
  for (const statement of module.program.body) {
    if (statement.type !== 'ImportDeclaration') continue;
    const specifier = statement.specifiers.find(({ local }) => local.name === name);
    if (specifier?.type !== 'ImportSpecifier') continue;
    const source = importedModule(module, statement.source.value);
    const declaration = source && findExport(source, nameOf(specifier.imported));
    return declaration?.library ? undefined : declaration;
  }
  return declaredIn(module, name);
}

export function findExport(module: Module, name: string): Declaration | undefined {
  for (const statement of module.program.body) {
    if (statement.type !== 'ExportNamedDeclaration') continue;
    const specifier = statement.specifiers.find(({ exported }) => nameOf(exported) === name);
    if (specifier?.type !== 'ExportSpecifier') continue;
    if (!statement.source) return findDeclaration(module, specifier.local.name);
    const source = importedModule(module, statement.source.value);
    if (source) return findExport(source, specifier.local.name);
    const library = statement.source.value;
    return { name, module, nodes: [specifier], doc: docCommentOf(statement), library };
  }
  return declaredIn(module, name);
}

export function exportedNames(module: Module): string[] {
  const names = module.program.body.flatMap((statement) => {
    if (statement.type === 'ExportAllDeclaration')
      throw new Error(`${module.path} has an "export *". List the exported names instead.`);
    if (statement.type !== 'ExportNamedDeclaration') return [];
    return [
      ...statement.specifiers.map(({ exported }) => nameOf(exported)),
      ...declaredBy(statement).map(([name]) => name),
    ];
  });
  return [...new Set(names)];
}
