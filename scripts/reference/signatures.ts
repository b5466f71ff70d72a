// How a declaration or a member is shown: its source text, without its body.
import type { Node } from '@babel/types';
import { descendants } from '../../generators/core/syntax/source.ts';
import { type Declaration, findDeclaration, type Module } from './modules.ts';

export interface Parameter {
  name: string;
  type: Node;
}

export interface Signature {
  text: string;
  /** Where the types below are written, which for a constant may be another module than its own. */
  module: Module;
  /** The node that declares the parameters and the type parameters. */
  owner: Node;
  parameters: Parameter[];
  /** Every type in the signature, the parameters' included. */
  types: Node[];
}

/** The source between two offsets, without the indentation of the node that it belongs to. */
function slice({ text }: Module, node: Node, start = node.start, end = node.end): string {
  const line = text.slice(text.lastIndexOf('\n', node.start ?? 0) + 1);
  const indentation = /^ */.exec(line)?.[0] ?? '';
  return text
    .slice(start ?? 0, end ?? 0)
    .replace(/^ *\/\*\*[\s\S]*?\*\/\n|^ *\/\/.*\n/gm, '')
    .replaceAll(`\n${indentation}`, '\n')
    .replace(/[;,\s]+$/, '');
}

function annotationOf(node: Node): Node | undefined {
  const annotation =
    ('returnType' in node && node.returnType) || ('typeAnnotation' in node && node.typeAnnotation);
  return annotation && annotation.type === 'TSTypeAnnotation'
    ? annotation.typeAnnotation
    : undefined;
}

function parametersOf(node: Node): Node[] | undefined {
  if (node.type === 'TSFunctionType' || node.type === 'TSMethodSignature') return node.parameters;
  return 'params' in node ? node.params : undefined;
}

function parameterOf(module: Module, node: Node, isComponent: boolean) {
  const target = node.type === 'AssignmentPattern' ? node.left : node;
  const type = annotationOf(target);
  if (target.type !== 'ObjectPattern' || !type)
    return {
      name: target.type === 'Identifier' ? target.name : '',
      type,
      text: slice(module, node),
    };
  // How a function takes its argument apart is of no interest to its caller.
  const name = isComponent ? 'props' : 'options';
  return { name, type, text: `${name}${node === target ? '' : '?'}: ${slice(module, type)}` };
}

function callable(module: Module, owner: Node, head: string): Signature {
  const isComponent = /(^|function )[A-Z]\w*$/.test(head);
  const parameters = (parametersOf(owner) ?? [])
    .map((node) => parameterOf(module, node, isComponent))
    .filter(({ name }) => name !== 'this');
  const generics = 'typeParameters' in owner ? owner.typeParameters : undefined;
  const result = annotationOf(owner);
  const start = `${head}${generics ? slice(module, generics) : ''}(`;
  const end = `)${result ? `: ${slice(module, result)}` : ''}`;
  const texts = parameters.map(({ text }) => text);
  const oneLine = start + texts.join(', ') + end;
  const lines = texts.map((text) => `  ${text.replaceAll('\n', '\n  ')},\n`).join('');
  const typed = parameters.flatMap(({ name, type }) => (type ? [{ name, type }] : []));
  return {
    text: oneLine.length <= 100 || lines === '' ? oneLine : `${start}\n${lines}${end}`,
    module,
    owner,
    parameters: typed,
    types: [...typed.map(({ type }) => type), ...(result ? [result] : [])],
  };
}

function plain(module: Module, owner: Node, text: string, types: Node[] = []): Signature {
  return { text, module, owner, parameters: [], types };
}

function declarationNamed(module: Module, name: Node): Declaration | undefined {
  return name.type === 'Identifier' ? findDeclaration(module, name.name) : undefined;
}

/** A value whose type is a function's, or an alias of one, is shown as that function. */
function typedValue(module: Module, type: Node, head: string): Signature {
  const asFunction = head.replace(/^const /, 'function ').replace('readonly ', '');
  if (type.type === 'TSFunctionType') return callable(module, type, asFunction);
  const alias = type.type === 'TSTypeReference' && declarationNamed(module, type.typeName);
  if (alias) {
    const [node] = alias.nodes;
    const isPlainAlias = node.type === 'TSTypeAliasDeclaration' && !node.typeParameters;
    if (isPlainAlias && node.typeAnnotation.type === 'TSFunctionType')
      return callable(alias.module, node.typeAnnotation, asFunction);
  }
  return plain(module, type, `${head}: ${slice(module, type)}`, [type]);
}

/** A constant or a property. Without an annotation, its type is taken from its initial value. */
function value(module: Module, node: Node, initial: Node | null | undefined, head: string) {
  const type = annotationOf(node);
  if (type) return typedValue(module, type, head);
  if (!initial) return plain(module, node, head);
  if (parametersOf(initial)) return callable(module, initial, head.replace(/^const /, 'function '));
  const maker = initial.type === 'CallExpression' && declarationNamed(module, initial.callee);
  const made = maker && annotationOf(maker.nodes[0]);
  if (maker && made) return typedValue(maker.module, made, head);
  const text = slice(module, initial);
  const isData = !descendants(initial).some(parametersOf) && initial.type !== 'CallExpression';
  return plain(module, node, isData ? `${head} = ${text}` : head);
}

function modifiersOf(node: Node): string {
  return [
    'accessibility' in node && node.accessibility === 'protected' && 'protected ',
    'static' in node && node.static && 'static ',
    'abstract' in node && node.abstract && 'abstract ',
    'readonly' in node && node.readonly && 'readonly ',
    'kind' in node && (node.kind === 'get' || node.kind === 'set') && `${node.kind} `,
  ]
    .filter(Boolean)
    .join('');
}

/** The signature of a declaration or a member, under the name that users know it by. */
export function signatureOf(module: Module, node: Node, name: string): Signature {
  const member = `${modifiersOf(node)}${name}${'optional' in node && node.optional ? '?' : ''}`;
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'TSDeclareFunction':
      return callable(module, node, `function ${name}`);
    case 'VariableDeclarator':
      return value(module, node.id, node.init, `const ${name}`);
    case 'ClassDeclaration':
    case 'TSInterfaceDeclaration': {
      const keyword = node.type === 'ClassDeclaration' ? 'class' : 'interface';
      const rest = slice(module, node, node.id?.end, node.body.start);
      return plain(module, node, `${keyword} ${name}${rest}`);
    }
    case 'TSTypeAliasDeclaration': {
      const text = `type ${name}${slice(module, node, node.id.end)}`;
      return plain(module, node, text, [node.typeAnnotation]);
    }
    case 'ClassProperty':
    case 'ObjectProperty':
      return value(module, node, node.value, member);
    case 'TSPropertySignature': {
      const type = annotationOf(node);
      return type
        ? plain(module, node, `${member}: ${slice(module, type)}`, [type])
        : plain(module, node, member);
    }
    default:
      return callable(module, node, member);
  }
}

/** The declarations of the types that a signature names. */
export function typesIn({ module, types }: Signature): Declaration[] {
  return types
    .flatMap((type) => descendants(type))
    .flatMap((node) =>
      node.type === 'TSTypeReference' ? (declarationNamed(module, node.typeName) ?? []) : [],
    );
}
