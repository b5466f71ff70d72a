// The app's models as their source declares them, with the English labels that the runtime gives them.
import type { Node } from '@babel/types';
import { keyOf, stringOf } from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { labelOf } from '../../core/words/labels.ts';
import { MODELS } from '../../layout/web.ts';
import { ClassSetup } from '../../web/reading/class-setup.ts';
import { isLocated, type Located, type Modules, runtimeName } from '../../web/reading/modules.ts';

/** The runtime translates these as messages, once for all models. */
const STAMPS = ['id', 'created_at', 'updated_at'];
const CLASS = /^\uFEFF?export (?:default )?class (\w+)\s+extends\b/gm;

export interface NamedModel {
  className: string;
  path: string;
  table: string;
  /** Each field and association, with its values if it is an enumeration. */
  fields: Map<string, string[]>;
}

/** As the runtime's `humanize`, which splits some names differently from the generators' own. */
export function label(name: string): string {
  const spaced = name
    .replace(/([A-Z])([A-Z][a-z])/g, '$1 $2')
    .replace(/([a-z\d])([A-Z])/g, '$1 $2');
  return labelOf(spaced.toLowerCase().split(/[_ ]/));
}

/** As the runtime's `choiceLabel`. */
export function valueLabel(value: string): string {
  return /^[a-z][a-zA-Z\d_]*$/.test(value) ? label(value) : value;
}

/** Follows a constant to its value. */
function resolved(modules: Modules, { node, path }: Located, seen: readonly Node[] = []): Located {
  if (node.type === 'TSAsExpression' || node.type === 'TSSatisfiesExpression')
    return resolved(modules, { node: node.expression, path }, seen);
  const binding = seen.includes(node) ? undefined : modules.bindingOf({ node, path });
  return isLocated(binding) ? resolved(modules, binding, [...seen, node]) : { node, path };
}

/** The elements of an array or the properties of an object, with those that are spread into it. */
function partsOf(modules: Modules, list: Located, seen: readonly Node[] = []): Located[] {
  const { node, path } = resolved(modules, list);
  if (seen.includes(node)) return [];
  const parts: (Node | null)[] =
    node.type === 'ArrayExpression'
      ? node.elements
      : node.type === 'ObjectExpression'
        ? node.properties
        : [];
  return parts.flatMap((part) => {
    if (part?.type === 'SpreadElement')
      return partsOf(modules, { node: part.argument, path }, [...seen, node]);
    return part ? { node: part, path } : [];
  });
}

/** Gives nothing for a secret, which no page shows. */
function valuesOf(modules: Modules, field: Located): string[] | undefined {
  const { node, path } = resolved(modules, field);
  if (node.type !== 'CallExpression') return [];
  const name = runtimeName(modules.bindingOf({ node: node.callee, path }));
  const [first] = node.arguments;
  if (name === 'secret') return undefined;
  if (first && name === 'virtual') return valuesOf(modules, { node: first, path });
  if (!first || name !== 'enumeration') return [];
  return partsOf(modules, { node: first, path }).flatMap(
    (each) => stringOf(resolved(modules, each).node) ?? [],
  );
}

function fieldsOf(modules: Modules, declaration: Located): NamedModel['fields'] {
  const fields: NamedModel['fields'] = new Map();
  for (const { node, path } of partsOf(modules, declaration)) {
    const name = keyOf(node);
    if (!name || STAMPS.includes(name) || node.type !== 'ObjectProperty') continue;
    const values = valuesOf(modules, { node: node.value, path });
    if (values) fields.set(name, values);
  }
  return fields;
}

/** `unreadable` has the classes that may be models, in files that do not parse. */
export function readNamedModels(tree: Tree): { models: NamedModel[]; unreadable: string[] } {
  const [models, unreadable]: [NamedModel[], string[]] = [[], []];
  for (const path of tree.files(MODELS).filter((each) => /\.tsx?$/.test(each))) {
    for (const [, className = ''] of (tree.text(path) ?? '').matchAll(CLASS)) {
      const setup = new ClassSetup(tree, path, className);
      const [call] = setup.calls('model');
      const [table, fields] = (call?.args ?? []).map((node) =>
        resolved(setup.modules, { node, path: call?.path ?? path }),
      );
      if (table && fields)
        models.push({
          className,
          path,
          table: stringOf(table.node) ?? className,
          fields: fieldsOf(setup.modules, fields),
        });
      else if (!setup.isComplete) unreadable.push(className);
    }
  }
  return { models: models.sort((a, b) => (a.className < b.className ? -1 : 1)), unreadable };
}
