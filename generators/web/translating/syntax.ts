// The questions that a syntax tree alone does not answer: what is around a node, and what a name means.
import type { Function as AnyFunction, Identifier, JSXElement, Node } from '@babel/types';
import { childrenOf, descendants, keyOf, type Source } from '../../core/syntax/source.ts';

const FUNCTION =
  /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/;
const BLOCK = /^(Program|BlockStatement|StaticBlock|SwitchStatement|For\w*Statement)$/;

export function isAnyFunction(node: Node | undefined): node is AnyFunction {
  return FUNCTION.test(node?.type ?? '');
}

/** The last name in `a.b.c`, or the name of a private member with its `#`. */
export function lastName(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Identifier' || node?.type === 'JSXIdentifier') return node.name;
  if (node?.type === 'PrivateName') return `#${node.id.name}`;
  const isMember = node?.type === 'MemberExpression' || node?.type === 'OptionalMemberExpression';
  return isMember && !node.computed ? lastName(node.property) : undefined;
}

export function tagOf(node: Node | undefined): string {
  return (node?.type === 'JSXElement' && lastName(node.openingElement.name)) || '';
}

/** The value of an attribute, without its braces. It is null for an attribute without a value. */
export function attributeOf(element: JSXElement, name: string): Node | null | undefined {
  for (const each of element.openingElement.attributes) {
    if (each.type !== 'JSXAttribute' || each.name.name !== name) continue;
    return each.value?.type === 'JSXExpressionContainer'
      ? each.value.expression
      : (each.value ?? null);
  }
  return undefined;
}

function boundBy(pattern: Node | null | undefined): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'AssignmentPattern':
      return boundBy(pattern.left);
    case 'RestElement':
      return boundBy(pattern.argument);
    case 'ObjectProperty':
      return boundBy(pattern.value);
    case 'ObjectPattern':
      return pattern.properties.flatMap(boundBy);
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundBy);
    default:
      return [];
  }
}

export class Syntax {
  readonly source: Source;
  /** Parents come before their children. */
  readonly nodes: readonly Node[];
  readonly #parents = new Map<Node, Node>();
  readonly #declared = new Map<Node | undefined, Identifier[]>();

  constructor(source: Source) {
    this.source = source;
    this.nodes = descendants(source.file.program);
    for (const node of this.nodes)
      for (const child of childrenOf(node)) this.#parents.set(child, node);
    for (const node of this.nodes) this.#declare(node);
  }

  parentOf(node: Node | undefined): Node | undefined {
    return node && this.#parents.get(node);
  }

  /** The nearest comes first. */
  ancestorsOf(node: Node): Node[] {
    const parent = this.parentOf(node);
    return parent ? [parent, ...this.ancestorsOf(parent)] : [];
  }

  /** Undefined for code that runs when the module loads, as a static block does. */
  functionOf(node: Node): AnyFunction | undefined {
    const nearest = this.ancestorsOf(node).find(
      (each) => isAnyFunction(each) || each.type === 'ClassBody',
    );
    return isAnyFunction(nearest) ? nearest : undefined;
  }

  /** Inserted JSX stands in a `<snippet>`, and ends up in a component. */
  runsAtLoad(node: Node): boolean {
    const isInserted = [node, ...this.ancestorsOf(node)].some((each) => tagOf(each) === 'snippet');
    return !isInserted && !this.functionOf(node);
  }

  declarationOf(use: Node): Identifier | undefined {
    const name = lastName(use);
    return this.ancestorsOf(use)
      .flatMap((scope) => this.#declared.get(scope) ?? [])
      .find((each) => each.name === name);
  }

  declarationsNamed(name: string): Identifier[] {
    return [...this.#declared.values()].flat().filter((each) => each.name === name);
  }

  usesOf(declaration: Identifier): Node[] {
    return this.nodes.filter(
      (node) =>
        node !== declaration &&
        (node.type === 'Identifier' || node.type === 'JSXIdentifier') &&
        node.name === declaration.name &&
        this.isUse(node) &&
        this.declarationOf(node) === declaration,
    );
  }

  /** Whether an identifier refers to something, as opposed to naming a property. */
  isUse(node: Node): boolean {
    const parent = this.parentOf(node);
    if (!parent || parent.type === 'JSXClosingElement' || parent.type === 'PrivateName')
      return false;
    if (node.type === 'JSXIdentifier')
      return parent.type === 'JSXOpeningElement' && /^[A-Z]/.test(node.name);
    if ('computed' in parent && parent.computed) return true;
    if ('key' in parent && parent.key === node) return false;
    return !('property' in parent && parent.property === node) && !/^Import/.test(parent.type);
  }

  /** The module that a name is imported from. */
  moduleOf(declaration: Identifier | undefined): string | undefined {
    const statement = this.parentOf(this.parentOf(declaration));
    return statement?.type === 'ImportDeclaration' ? statement.source.value : undefined;
  }

  /** The function or private method of this file that a call or an element names. */
  functionNamedBy(callee: Node): AnyFunction | undefined {
    const name = lastName(callee);
    if (name?.startsWith('#')) {
      const body = this.ancestorsOf(callee).find((each) => each.type === 'ClassBody');
      return body?.body
        .filter((member) => member.type === 'ClassPrivateMethod')
        .find((method) => lastName(method.key) === name);
    }
    if (callee.type !== 'Identifier' && callee.type !== 'JSXIdentifier') return undefined;
    const found = this.parentOf(this.declarationOf(callee));
    return found?.type === 'FunctionDeclaration' && found.id?.name === name ? found : undefined;
  }

  nameOf(fn: AnyFunction): string | undefined {
    return fn.type === 'FunctionDeclaration' ? fn.id?.name : keyOf(fn);
  }

  #declare(node: Node): void {
    const add = (scope: Node | undefined, names: Identifier[]): void =>
      void this.#declared.set(scope, [...(this.#declared.get(scope) ?? []), ...names]);
    const block = (): Node | undefined =>
      this.ancestorsOf(node).find(({ type }) => BLOCK.test(type));
    if (isAnyFunction(node)) add(node, node.params.flatMap(boundBy));
    if (node.type === 'CatchClause') add(node, boundBy(node.param));
    if ('local' in node && /^Import/.test(node.type)) add(block(), boundBy(node.local));
    if ('id' in node && /^(VariableDeclarator|(Function|Class|TSEnum)Declaration)$/.test(node.type))
      add(block(), boundBy(node.id));
  }
}
