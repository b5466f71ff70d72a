// Follows a value through a file, to find out whether it is only ever read by people.
import type { Function as AnyFunction, Identifier, JSXElement, Node } from '@babel/types';
import { keyOf } from '../../core/syntax/source.ts';
import {
  argumentFate,
  attributeFate,
  type Fate,
  isFlash,
  isKnownElement,
  isShownProperty,
  isVerbatim,
  type Route,
  returnsText,
} from './positions.ts';
import { isAnyFunction, lastName, type Syntax } from './syntax.ts';

const LONGEST_FLOW = 40;

/** The fate of a value that goes to several places. */
function agreed(fates: readonly Fate[]): Fate {
  const [first = 'ignored', ...rest] = fates.filter((fate) => fate !== 'ignored');
  return rest.every((fate) => fate === first) ? first : 'other';
}

function indexIn(nodes: readonly (Node | null)[], node: Node): number {
  return nodes.indexOf(node);
}

export function hasWords(text: string): boolean {
  return /\p{L}{2}/u.test(text);
}

/** A type such as `'a' | 'b'` would no longer fit. */
function acceptsAnyText(annotation: Node | null | undefined): boolean {
  if (annotation?.type === 'TSTypeAnnotation') return acceptsAnyText(annotation.typeAnnotation);
  if (annotation?.type === 'TSUnionType') return annotation.types.some(acceptsAnyText);
  if (annotation?.type === 'TSTypeReference' && lastName(annotation.typeName) === 'Promise')
    return acceptsAnyText(annotation.typeParameters?.params[0]);
  return !annotation || annotation.type === 'TSStringKeyword';
}

export class Flow {
  readonly #syntax: Syntax;
  #depth = 0;

  constructor(syntax: Syntax) {
    this.#syntax = syntax;
  }

  /** What becomes of an expression, or of the text at `route` inside it. */
  fateOf(node: Node, route: Route = []): Fate {
    const parent = this.#syntax.parentOf(node);
    if (!parent || this.#depth > LONGEST_FLOW) return 'other';
    this.#depth++;
    const fate = this.#step(node, parent, route);
    this.#depth--;
    return fate;
  }

  /** What becomes of the children of an element or a fragment. */
  contentFate(element: Node): Fate {
    if ([element, ...this.#syntax.ancestorsOf(element)].some(isVerbatim)) return 'other';
    if (element.type !== 'JSXElement' || isKnownElement(this.#syntax, element)) return 'shown';
    return this.#propFate(element, 'children', []);
  }

  #step(node: Node, parent: Node, route: Route): Fate {
    const onward = (): Fate => this.fateOf(parent, route);
    const above = this.#syntax.parentOf(parent);
    switch (parent.type) {
      case 'AwaitExpression':
        return onward();
      case 'IfStatement':
        return 'ignored';
      case 'UnaryExpression':
        return parent.operator === '!' ? 'ignored' : 'other';
      case 'ConditionalExpression':
        return parent.test === node ? 'ignored' : onward();
      case 'LogicalExpression':
        return parent.operator === '&&' && parent.left === node ? 'ignored' : onward();
      case 'TemplateLiteral': {
        // A sentence may follow another. A word in the middle of one cannot be translated alone.
        const before = parent.quasis[indexIn(parent.expressions, node)];
        const fate = /(^|[.?!] |^ )$/.test(before?.value.raw ?? '') ? onward() : 'other';
        return fate === 'mailed' || fate === 'label' ? 'other' : fate;
      }
      case 'ArrayExpression':
        return this.fateOf(parent, [indexIn(parent.elements, node), ...route]);
      case 'ObjectProperty': {
        const key = parent.value === node && !parent.computed ? keyOf(parent) : undefined;
        if (!key || above?.type !== 'ObjectExpression') return 'other';
        if (route.length === 0 && isShownProperty(above.properties, key)) return 'shown';
        return this.fateOf(above, [key, ...route]);
      }
      case 'MemberExpression':
        if (parent.object !== node || typeof route[0] !== 'string') return 'other';
        return parent.computed || lastName(parent) === route[0]
          ? this.fateOf(parent, route.slice(1))
          : 'ignored';
      case 'AssignmentExpression':
        return parent.right === node && route.length === 0 && isFlash(parent.left)
          ? 'shown'
          : 'other';
      case 'AssignmentPattern':
        return parent.right === node ? this.#bindingFate(parent.left, route) : 'other';
      case 'VariableDeclarator':
        return this.#isOwnVariable(parent) ? this.#bindingFate(parent.id, route) : 'other';
      case 'ReturnStatement':
        return this.#resultFate(this.#syntax.functionOf(parent), route);
      case 'CallExpression':
      case 'NewExpression': {
        const index = indexIn(parent.arguments, node);
        if (index < 0) return 'other';
        const parameter = this.#syntax.functionNamedBy(parent.callee)?.params[index];
        return (
          argumentFate(this.#syntax, parent, index, route) ?? this.#bindingFate(parameter, route)
        );
      }
      case 'JSXExpressionContainer':
        if (above?.type === 'JSXAttribute') return onward();
        return above && route.length === 0 && !this.#isInSentence(above)
          ? this.contentFate(above)
          : 'other';
      case 'JSXAttribute': {
        const [element, name] = [this.#syntax.parentOf(above), lastName(parent.name) ?? ''];
        if (element?.type !== 'JSXElement') return 'other';
        return isKnownElement(this.#syntax, element)
          ? attributeFate(element, name, route)
          : this.#propFate(element, name, route);
      }
      default:
        return 'other';
    }
  }

  #isInSentence(element: Node): boolean {
    const isJsx = element.type === 'JSXElement' || element.type === 'JSXFragment';
    return (
      isJsx && element.children.some((each) => each.type === 'JSXText' && hasWords(each.value))
    );
  }

  #isOwnVariable(declarator: Node): boolean {
    const declaration = this.#syntax.parentOf(declarator);
    const isConstant = declaration?.type === 'VariableDeclaration' && declaration.kind === 'const';
    return isConstant && this.#syntax.parentOf(declaration)?.type !== 'ExportNamedDeclaration';
  }

  #propFate(element: JSXElement, name: string, route: Route): Fate {
    const component = this.#syntax.functionNamedBy(element.openingElement.name);
    return this.#bindingFate(component?.params[0], [name, ...route]);
  }

  #bindingFate(pattern: Node | undefined, route: Route): Fate {
    if (pattern?.type === 'AssignmentPattern') return this.#bindingFate(pattern.left, route);
    if (pattern?.type === 'ObjectPattern') {
      const property = pattern.properties.find((each) => keyOf(each) === route[0]);
      return property?.type === 'ObjectProperty'
        ? this.#bindingFate(property.value, route.slice(1))
        : 'other';
    }
    if (pattern?.type !== 'Identifier') return 'other';
    if (route.length === 0 && !acceptsAnyText(pattern.typeAnnotation)) return 'other';
    return agreed(
      this.#syntax
        .usesOf(pattern)
        .map((use) => (this.#mayOutlive(pattern, use) ? 'other' : this.fateOf(use, route))),
    );
  }

  /** A function that makes a filter runs once, and its closure would keep that moment's language. */
  #mayOutlive(declaration: Identifier, use: Node): boolean {
    const [outer, inner] = [this.#syntax.functionOf(declaration), this.#syntax.functionOf(use)];
    if (!outer || !inner || outer === inner || outer.async) return false;
    const call = this.#syntax.parentOf(inner);
    const isLoop =
      call?.type === 'CallExpression' && /^(map|flatMap)$/.test(lastName(call.callee) ?? '');
    return !isLoop || this.#mayOutlive(declaration, inner);
  }

  #resultFate(fn: AnyFunction | undefined, route: Route): Fate {
    if (!isAnyFunction(fn) || route.length > 0 || !acceptsAnyText(fn.returnType)) return 'other';
    if (returnsText(this.#syntax.source.path, this.#syntax.nameOf(fn) ?? '')) return 'shown';
    const isPrivate = this.#syntax.parentOf(fn)?.type === 'Program';
    if (fn.type !== 'FunctionDeclaration' || !fn.id || !isPrivate) return 'other';
    const fate = agreed(
      this.#syntax.usesOf(fn.id).map((use) => {
        const call = this.#syntax.parentOf(use);
        const isCalled = call?.type === 'CallExpression' && call.callee === use;
        return isCalled && this.#syntax.functionOf(call) ? this.fateOf(call) : 'other';
      }),
    );
    return fate === 'shown' ? fate : 'other';
  }
}
