import type { Class, Node } from '@babel/types';
import type { List } from './lists.ts';
import {
  descendants,
  endOf,
  isFunction,
  keyOf,
  ShapeError,
  type Source,
  startOf,
} from './source.ts';

/** Where in a file code goes. Give one of `call`, `variable`, `element` and `class`. */
export interface Place {
  /** The callback or object that is passed to the function of this name, such as `routes` or `User.build`. */
  call?: string;
  /** The object that a variable of this name holds. */
  variable?: string;
  /** Within that object, the object under this key. */
  property?: string;
  /** The children of the first JSX element of this name. */
  element?: string;
  /** The class of this name. */
  class?: string;
  /** Its members (the default), its static block, or its `extends` clause, where code names a mixin. */
  part?: 'members' | 'static' | 'extends';
}

function unwrap(node: Node | null | undefined): Node | undefined {
  if (node?.type === 'TSAsExpression' || node?.type === 'TSSatisfiesExpression')
    return unwrap(node.expression);
  return node ?? undefined;
}

function dottedName(node: Node): string {
  if (node.type === 'MemberExpression')
    return `${dottedName(node.object)}.${dottedName(node.property)}`;
  return node.type === 'Identifier' ? node.name : '';
}

function match(node: Node, place: Place): Node | undefined {
  if (node.type === 'CallExpression' && place.call && dottedName(node.callee) === place.call) {
    return node.arguments
      .map(unwrap)
      .find((each) => each && (isFunction(each) || each.type === 'ObjectExpression'));
  }
  if (
    node.type === 'VariableDeclarator' &&
    node.id.type === 'Identifier' &&
    node.id.name === place.variable
  ) {
    return unwrap(node.init);
  }
  if (node.type === 'JSXElement') {
    const { name } = node.openingElement;
    return name.type === 'JSXIdentifier' && name.name === place.element ? node : undefined;
  }
  return node.type === 'ClassDeclaration' && place.class && node.id?.name === place.class
    ? node
    : undefined;
}

function describe(place: Place): string {
  if (place.element) return `<${place.element}> element`;
  if (place.class) return `class ${place.class}`;
  const owner = place.call
    ? `call of ${place.call}() with a { … } body`
    : `object named ${place.variable}`;
  return place.property ? `${place.property} in a ${owner}` : owner;
}

export function findNode(source: Source, place: Place): Node {
  let found = descendants(source.file.program)
    .map((node) => match(node, place))
    .find(Boolean);
  if (place.property) {
    const properties = found?.type === 'ObjectExpression' ? found.properties : [];
    const property = properties.find((each) => keyOf(each) === place.property);
    found = property?.type === 'ObjectProperty' ? unwrap(property.value) : undefined;
  }
  if (!found) throw new ShapeError(`it has no ${describe(place)}`);
  return found;
}

export function findClass(source: Source, place: Place): Class {
  const node = findNode(source, place);
  if (node.type !== 'ClassDeclaration') throw new ShapeError(`it has no ${describe(place)}`);
  return node;
}

/** The class's members and its static block, if `place` is in that. A class without one counts as having an empty one. */
export function findStaticBlock(
  source: Source,
  place: Place,
): { members: List; block: Node | undefined } | undefined {
  if (place.part !== 'static') return undefined;
  const members = findList(source, { ...place, part: 'members' });
  return { members, block: members.items.find(({ type }) => type === 'StaticBlock') };
}

/** The name that the callback at `place` gives to its first parameter. */
export function parameterAt(source: Source, place: Place): string | undefined {
  const node = findNode(source, place);
  const [parameter] = isFunction(node) ? node.params : [];
  return parameter?.type === 'Identifier' ? parameter.name : undefined;
}

function braced(kind: List['kind'], items: Node[], node: Node, source: Source): List {
  return { kind, items, open: source.text.indexOf('{', startOf(node)) + 1, close: endOf(node) - 1 };
}

export function findList(source: Source, place: Place): List {
  const node = findNode(source, place);
  if (node.type === 'ObjectExpression') return braced('properties', node.properties, node, source);
  if (isFunction(node) && node.body.type === 'BlockStatement')
    return braced('statements', node.body.body, node.body, source);
  if (node.type === 'JSXElement' && node.closingElement) {
    const items = node.children.filter((child) => child.type !== 'JSXText');
    return {
      kind: 'children',
      items,
      open: endOf(node.openingElement),
      close: startOf(node.closingElement),
    };
  }
  if (node.type === 'ClassDeclaration') {
    if (place.part !== 'static') return braced('members', node.body.body, node.body, source);
    const block = node.body.body.find((member) => member.type === 'StaticBlock');
    return braced('statements', block?.body ?? [], block ?? node.body, source);
  }
  throw new ShapeError(`it has no ${describe(place)}`);
}
