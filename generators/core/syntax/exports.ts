import type { Node } from '@babel/types';
import { parseSource, ShapeError } from './source.ts';

function namesDeclaredBy(node: Node | null | undefined): string[] {
  if (node?.type === 'Identifier') return [node.name];
  if (node?.type === 'VariableDeclaration')
    return node.declarations.flatMap(({ id }) => namesDeclaredBy(id));
  return node && 'id' in node ? namesDeclaredBy(node.id) : [];
}

function namesExportedBy(text: string, path: string): string[] {
  return parseSource(text, path).file.program.body.flatMap((node) => {
    if (node.type === 'ExportDefaultDeclaration')
      return node.declaration.type === 'ClassDeclaration' ? namesDeclaredBy(node.declaration) : [];
    if (node.type !== 'ExportNamedDeclaration') return [];
    const exported = node.specifiers.map((specifier) => specifier.exported);
    return [node.declaration, ...exported].flatMap(namesDeclaredBy);
  });
}

/** Gives none for a file that does not parse. */
export function exportedNames(text: string, path: string): string[] {
  try {
    return namesExportedBy(text, path);
  } catch (error) {
    if (error instanceof ShapeError) return [];
    throw error;
  }
}

/** Whether a module exports something of its own under `name`, or a class of that name by default. */
export function exportsName(text: string, path: string, name: string): boolean {
  // Most files never mention the name, and then need no parsing.
  const declared = new RegExp(
    `\\b(class|const|let|var|function|interface|type|enum|as)\\s+${name}\\b`,
  );
  if (!declared.test(text)) return false;
  try {
    return namesExportedBy(text, path).includes(name);
  } catch (error) {
    if (error instanceof ShapeError)
      return new RegExp(`^export .*\\bclass ${name}\\b`, 'm').test(text);
    throw error;
  }
}
