// Turns strings and template literals into messages, where they are known to be read by people.
import type { Node, StringLiteral, TemplateLiteral } from '@babel/types';
import { descendants, keyOf } from '../../core/syntax/source.ts';
import type { Draft } from './draft.ts';
import type { Flow } from './flow.ts';
import { isProse, Message, type Piece } from './message.ts';
import { type KnownModel, modelText } from './model-names.ts';
import { reliesOnCheck } from './narrowing.ts';
import { SHARED_MESSAGES } from './positions.ts';
import { lastName } from './syntax.ts';

export const TABLE_LIST = 'app/views/front_page/tables.tsx';

function piecesOf(draft: Draft, node: StringLiteral | TemplateLiteral): Piece[] {
  if (node.type === 'StringLiteral') {
    const isAttribute = draft.syntax.parentOf(node)?.type === 'JSXAttribute';
    return [isAttribute ? node.value.replace(/\r?\n\s+/g, ' ') : node.value];
  }
  return node.quasis.flatMap(({ value }, index) => [
    value.cooked ?? '',
    ...node.expressions.slice(index, index + 1),
  ]);
}

/** Whether a text is its own key, so that it can be marked now and translated later. */
function isOwnKey(draft: Draft, node: Node | null | undefined): node is StringLiteral {
  return (
    node?.type === 'StringLiteral' &&
    isProse(node.value) &&
    new Message(draft, [node.value]).key === node.value
  );
}

function mark(draft: Draft, node: StringLiteral): void {
  draft.replace(node, `${draft.use('translatable')}(${draft.quoted(node.value)})`);
}

export function wrapLiteral(
  draft: Draft,
  flow: Flow,
  node: StringLiteral | TemplateLiteral,
  models: readonly KnownModel[],
): void {
  const { syntax } = draft;
  const pieces = piecesOf(draft, node);
  const words = pieces.map((piece) => (typeof piece === 'string' ? piece : '0')).join('');
  const hasPlural = pieces.some((piece) => typeof piece !== 'string' && 'test' in piece);
  if (!isProse(words) && !(hasPlural && /^0 0/.test(words))) return;
  const call = (): string | undefined =>
    (pieces.length === 1 ? modelText(draft, words, models) : undefined) ??
    new Message(draft, pieces).call();

  const parent = syntax.parentOf(node);
  if (syntax.source.path === TABLE_LIST && parent?.type === 'ObjectProperty') {
    const code = keyOf(parent) === 'title' && !syntax.functionOf(node) && call();
    if (code) draft.replace(parent, `get title() { return ${code}; }`);
    return;
  }
  const fate = flow.fateOf(node);
  if (fate === 'label' && isOwnKey(draft, node)) mark(draft, node);
  if (syntax.runsAtLoad(node) || (fate !== 'shown' && fate !== 'mailed')) return;
  // The function runs once for each language, so it must not wait for anything, or do anything.
  const acts = descendants(node).some(({ type }) => /^(Await|Yield|Call|Update|Assign)/.test(type));
  const code = fate === 'mailed' && (acts || reliesOnCheck(syntax, node)) ? undefined : call();
  if (!code) return;
  const isInChoice = parent?.type === 'LogicalExpression';
  const deferred = isInChoice ? `(() => ${code})` : `() => ${code}`;
  draft.replaceValue(node, fate === 'mailed' ? deferred : code);
}

/** A module's constant keeps its English text, which is the key, and is translated where it is shown. */
export function wrapConstants(draft: Draft, flow: Flow): void {
  const { syntax } = draft;
  for (const node of syntax.nodes) {
    const name =
      node.type === 'ImportSpecifier'
        ? node.local
        : node.type === 'VariableDeclarator'
          ? node.id
          : undefined;
    if (name?.type !== 'Identifier' || name.typeAnnotation || syntax.functionOf(node)) continue;
    const isShared = SHARED_MESSAGES.includes(name.name);
    const declaration = syntax.parentOf(node);
    const isConstant = declaration?.type === 'VariableDeclaration' && declaration.kind === 'const';
    const text = node.type === 'VariableDeclarator' && isConstant ? node.init : undefined;
    const isMarked = text?.type === 'CallExpression' && lastName(text.callee) === 'translatable';
    if (!isOwnKey(draft, text) && !isMarked && !(isShared && node.type === 'ImportSpecifier'))
      continue;
    const shown = syntax
      .usesOf(name)
      .filter((use) => syntax.functionOf(use) && flow.fateOf(use) === 'shown');
    if (text?.type === 'StringLiteral' && (isShared || shown.length > 0)) mark(draft, text);
    for (const use of shown) {
      const parent = syntax.parentOf(use);
      const key = parent?.type === 'ObjectProperty' && parent.shorthand ? `${name.name}: ` : '';
      draft.replace(use, `${key}${draft.use('t')}(${name.name})`);
    }
  }
}
