import type { Node } from '@babel/types';
import { keyOf, ShapeError, stringOf } from '../core/syntax/source.ts';
import type { Tree } from '../core/tree/tree.ts';
import { type AppModel, modelCall, modelFile, tableOption } from '../web/models/models.ts';
import { isLocated, type Located, Modules, runtimeName } from '../web/reading/modules.ts';

/** A field that the generic views show. */
export interface ShownField {
  name: string;
  /** The runtime's function that makes it, such as `belongsTo`. A `hasMany` holds rows inside the record. */
  maker: string | undefined;
  /** The class of the model that it refers to. */
  target: string | undefined;
}

const NOT_SHOWN = ['secret', 'virtual', 'hasMany', 'hasOne'];

/** What an expression comes to, through constants and through functions that do no more than return. */
function evaluate(modules: Modules, at: Located, depth = 0): Located {
  const { node, path } = at;
  const next = (found: Node | null | undefined, file = path): Located =>
    found && depth < 20 ? evaluate(modules, { node: found, path: file }, depth + 1) : at;
  if (node.type === 'TSAsExpression' || node.type === 'TSSatisfiesExpression')
    return next(node.expression);
  const isCall = node.type === 'CallExpression';
  const binding = modules.bindingOf({ node: isCall ? node.callee : node, path });
  if (!isLocated(binding)) return at;
  if (!isCall) return next(binding.node, binding.path);
  const { type } = binding.node;
  if (type !== 'ArrowFunctionExpression' && type !== 'FunctionDeclaration') return at;
  const { body } = binding.node;
  const [first] = body.type === 'BlockStatement' ? body.body : [];
  if (first && first.type !== 'ReturnStatement')
    throw new ShapeError(
      `a function in ${binding.path} that makes fields does more than return them`,
    );
  return next(first ? first.argument : body, binding.path);
}

function propertiesOf(modules: Modules, object: Located): [string, Located][] {
  const { node, path } = evaluate(modules, object);
  const unreadable = new ShapeError(
    `the model's fields in ${path} are not all declared as plain properties`,
  );
  if (node.type !== 'ObjectExpression') throw unreadable;
  return node.properties.flatMap((each): [string, Located][] => {
    if (each.type === 'SpreadElement') return propertiesOf(modules, { node: each.argument, path });
    const key = keyOf(each);
    if (!key || each.type !== 'ObjectProperty' || each.computed) throw unreadable;
    return [[key, evaluate(modules, { node: each.value, path })]];
  });
}

/** In the model's order. A field of a type that the runtime does not have is taken for a column. */
export function shownFields(tree: Tree, model: AppModel): ShownField[] {
  const [call, modules] = [modelCall(tree, model), new Modules(tree)];
  const [, fields] = call?.args ?? [];
  if (!call || !fields) throw new ShapeError(`the fields in ${modelFile(model)} cannot be read`);
  const all = new Map(propertiesOf(modules, { node: fields, path: call.path }));
  // A `belongsToOneOf` shows its members.
  const members = [...all.values()].flatMap(({ node, path }) => {
    if (
      node.type !== 'CallExpression' ||
      runtimeName(modules.bindingOf({ node: node.callee, path })) !== 'belongsToOneOf'
    )
      return [];
    const [list] = node.arguments;
    return list?.type === 'ArrayExpression' ? list.elements.map(stringOf) : [];
  });
  return [...all].flatMap(([name, { node, path }]) => {
    if (members.includes(name)) return [];
    if (node.type !== 'CallExpression')
      throw new ShapeError(`the field ${name} in ${path} is not a direct call such as string()`);
    const maker = runtimeName(modules.bindingOf({ node: node.callee, path }));
    const options = node.arguments.flatMap((each) =>
      each.type === 'ObjectExpression' ? each.properties : [],
    );
    const has = (key: string): boolean =>
      options.some(
        (each) =>
          keyOf(each) === key &&
          each.type === 'ObjectProperty' &&
          (each.value.type !== 'BooleanLiteral' || each.value.value),
      );
    const isGeneratedId = name === 'id' && (!has('required') || has('databaseDefault'));
    if (maker === 'hasMany' && has('inside')) return { name, maker, target: undefined };
    if (NOT_SHOWN.includes(maker ?? '') || has('inverse') || isGeneratedId) return [];
    const [first] = node.arguments;
    const body = first?.type === 'ArrowFunctionExpression' ? first.body : undefined;
    return { name, maker, target: body?.type === 'Identifier' ? body.name : undefined };
  });
}

/** The fields that name a record: those of the model's option `label`, or else its first string. */
export function labelFields(tree: Tree, model: AppModel, fields: readonly ShownField[]): string[] {
  const label = tableOption(tree, model, 'label');
  if (typeof label !== 'object')
    return fields.flatMap(({ name, maker }) => (maker === 'string' ? name : [])).slice(0, 1);
  const nodes = label.type === 'ArrayExpression' ? label.elements : [label];
  return nodes.flatMap((node) => (node && stringOf(node)) || []);
}
