import type { Node } from '@babel/types';
import { importOf, isUsed } from '../../core/syntax/imports.ts';
import { childrenOf, parseSource, ShapeError } from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { MODEL_MEMBERS } from '../../layout/reserved.ts';
import { type AppModel, FIELDS, modelFile, readItems } from '../models/models.ts';

/** A `hasMany`, `hasOne` or `manyToMany`, as a model's file has it. */
export interface Association {
  name: string;
  code: string;
  kind: string;
  /** The other model's class. */
  target: string;
  foreignKey: string | undefined;
  /** A join table. */
  through: string | undefined;
  keys: string[];
  isInverse: boolean;
}

export function parseAssociation(code: string): Association | undefined {
  const [, name, kind = '', target = ''] =
    /^(\w+):\s*(hasMany|hasOne|manyToMany)\(\s*\(\)\s*=>\s*(\w+)/.exec(code) ?? [];
  const text = (option: string): string | undefined =>
    new RegExp(`\\b${option}:\\s*['"](\\w+)`).exec(code)?.[1];
  const keys = /\bkeys:\s*\[([^\]]*)/.exec(code)?.[1]?.match(/\w+/g) ?? [];
  return name
    ? {
        name,
        code,
        kind,
        target,
        foreignKey: text('foreignKey'),
        through: text('through'),
        keys,
        isInverse: /\binverse:/.test(code),
      }
    : undefined;
}

export function readAssociations(tree: Tree, model: AppModel): Association[] {
  return readItems(tree, modelFile(model), FIELDS).flatMap(
    ({ code }) => parseAssociation(code) ?? [],
  );
}

/** The names that a new field of the model cannot have. */
export function takenNames(tree: Tree, model: AppModel): Set<string> {
  const path = modelFile(model);
  const fields = readItems(tree, path, FIELDS).flatMap(({ key = '', code }) => [
    key,
    ...(code.includes('belongsTo(') ? [`${key}_id`] : []),
  ]);
  const ids = readAssociations(tree, model).flatMap(({ keys: [, other], isInverse }) =>
    other && !isInverse ? `${other}s` : [],
  );
  const members = readItems(tree, path, { class: model.className }).map(({ key = '' }) => key);
  return new Set([...MODEL_MEMBERS, ...fields, ...ids, ...members]);
}

/** Whether code that runs as its file loads uses the name. */
function usesAtOnce(node: Node, name: string): boolean {
  if (/^(Import|TS(?!As|Satisfies|NonNull))|Function|Method$/.test(node.type)) return false;
  if (node.type === 'ObjectProperty') return usesAtOnce(node.value, name);
  return node.type === 'Identifier'
    ? node.name === name
    : childrenOf(node).some((child) => usesAtOnce(child, name));
}

/** Why the file of `model` cannot import the class of `other`, which imports it, if it cannot. */
export function importProblem(tree: Tree, model: AppModel, other: AppModel): string | undefined {
  const [path, theirs] = [modelFile(model), tree.text(modelFile(other))];
  if (path === modelFile(other)) return undefined;
  try {
    const source = parseSource(tree.text(path) ?? '', path);
    const imported = importOf(source, other.className);
    const isTypeOnly = new RegExp(
      `import (type \\{[^}]*|\\{[^}]*\\btype )\\b${other.className}\\b`,
    ).test(source.text);
    if (imported ? isTypeOnly : isUsed(source, other.className))
      return `its file already uses the name ${other.className} for a type or something else`;
    const isEager =
      theirs &&
      !imported &&
      usesAtOnce(parseSource(theirs, modelFile(other)).file.program, model.className);
    return isEager ? `${modelFile(other)} uses ${model.className} as it loads` : undefined;
  } catch (error) {
    if (error instanceof ShapeError) return undefined;
    throw error;
  }
}
