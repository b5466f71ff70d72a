// The members of a class, an interface or an object type, with those that it inherits.
import type { Node } from '@babel/types';
import { type DocComment, docCommentOf } from './comments.ts';
import { type Declaration, findDeclaration, type Module } from './modules.ts';

export interface Member {
  name: string;
  module: Module;
  /** An overloaded method has one node for each overload. */
  nodes: [Node, ...Node[]];
  doc: DocComment | undefined;
  isStatic: boolean;
  /** Whether a class or an object literal declares it, and not an interface or an object type. */
  isOfClass: boolean;
}

/** TypeScript's own generic types whose members are those of their first argument. */
const WRAPPERS = ['NoInfer', 'Readonly', 'Partial', 'Required', 'Omit', 'Pick'];

function memberName(node: Node): string | undefined {
  if (!('key' in node) || ('computed' in node && node.computed)) return undefined;
  if ('accessibility' in node && node.accessibility === 'private') return undefined;
  if (node.key.type === 'StringLiteral') return node.key.value;
  return node.key.type === 'Identifier' ? node.key.name : undefined;
}

function listed(module: Module, body: readonly Node[], isOfClass: boolean): Member[] {
  const members: Member[] = [];
  for (const node of body) {
    const name = memberName(node);
    if (name === undefined) continue;
    const isStatic = 'static' in node && node.static === true;
    const earlier = members.find((member) => member.name === name && member.isStatic === isStatic);
    if (!earlier)
      members.push({ name, module, nodes: [node], doc: docCommentOf(node), isStatic, isOfClass });
    else if (node.type !== 'ClassMethod') earlier.nodes.push(node);
  }
  return members;
}

function stringsIn(type: Node | undefined): string[] {
  if (type?.type === 'TSUnionType') return type.types.flatMap(stringsIn);
  return type?.type === 'TSLiteralType' && type.literal.type === 'StringLiteral'
    ? [type.literal.value]
    : [];
}

function referenced(module: Module, name: Node, typeArguments: Node[], path: Node[]): Member[] {
  if (name.type !== 'Identifier') return [];
  const [inner, keys] = typeArguments;
  if (inner && WRAPPERS.includes(name.name)) {
    const named = stringsIn(keys);
    return collect(module, inner, path).filter(
      (member) => !keys || named.includes(member.name) === (name.name === 'Pick'),
    );
  }
  const declaration = findDeclaration(module, name.name);
  if (!declaration || declaration.doc?.isInternal) return [];
  return declaration.nodes.flatMap((node) => collect(declaration.module, node, path));
}

/** `outer` holds the nodes that led here, which ends the search in a recursive type. */
function collect(module: Module, node: Node, outer: Node[]): Member[] {
  if (outer.includes(node)) return [];
  const path = [...outer, node];
  const within = (inner: Node): Member[] => collect(module, inner, path);
  switch (node.type) {
    case 'ClassDeclaration':
      return [
        ...listed(module, node.body.body, true),
        ...(node.superClass ? referenced(module, node.superClass, [], path) : []),
      ];
    case 'TSInterfaceDeclaration':
      return [...listed(module, node.body.body, false), ...(node.extends ?? []).flatMap(within)];
    case 'TSTypeLiteral':
      return listed(module, node.members, false);
    case 'VariableDeclarator':
      return node.init ? within(node.init) : [];
    case 'ObjectExpression':
      return listed(module, node.properties, true);
    case 'TSTypeAliasDeclaration':
    case 'TSParenthesizedType':
      return within(node.typeAnnotation);
    case 'TSIntersectionType':
    case 'TSUnionType':
      return node.types.flatMap(within);
    case 'TSExpressionWithTypeArguments':
      return referenced(module, node.expression, node.typeParameters?.params ?? [], path);
    case 'TSTypeReference': {
      // A type parameter stands for its constraint. `outer` starts with the function that declares it.
      const { typeName } = node;
      const parameter = outer
        .flatMap(typeParametersOf)
        .find(({ name }) => typeName.type === 'Identifier' && name === typeName.name);
      if (parameter) return parameter.constraint ? within(parameter.constraint) : [];
      return referenced(module, typeName, node.typeParameters?.params ?? [], path);
    }
    default:
      return [];
  }
}

function typeParametersOf(node: Node): { name: string; constraint?: Node | null }[] {
  return 'typeParameters' in node && node.typeParameters?.type === 'TSTypeParameterDeclaration'
    ? node.typeParameters.params
    : [];
}

/** Leaves out what is overridden or internal, and the members of classes that have no doc comment. */
function publicOnes(members: Member[]): Member[] {
  const isFirst = (member: Member): boolean =>
    members.find(({ name, isStatic }) => name === member.name && isStatic === member.isStatic) ===
    member;
  return [...new Set(members)]
    .filter(isFirst)
    .filter(({ doc, isOfClass }) => (doc ? !doc.isInternal : !isOfClass));
}

export function membersOf({ module, nodes }: Declaration): Member[] {
  return publicOnes(nodes.flatMap((node) => collect(module, node, [])));
}

/** The members of a type that is written in the signature of `owner`. */
export function membersOfType(module: Module, type: Node, owner: Node): Member[] {
  return publicOnes(collect(module, type, [owner]));
}
