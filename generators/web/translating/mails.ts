import type { Node, TemplateLiteral } from '@babel/types';
import { endOf, keyOf, startOf } from '../../core/syntax/source.ts';
import type { Draft } from './draft.ts';
import { isProse, Message, type Piece } from './message.ts';
import { lastName } from './syntax.ts';

/** A line break, unless it only wraps a long sentence. */
const LINE_END = /(?<=[^\n]{60})\r?\n(?=\p{Ll})|(\r?\n)/gu;
/** Stands for an expression while the text is cut into lines. */
const GAP = '\uE000';

/** Wraps each line or paragraph of a plain-text mail. */
export function wrapTextMail(draft: Draft, template: TemplateLiteral): void {
  const { text } = draft.syntax.source;
  const raw = template.quasis.map((quasi) => text.slice(startOf(quasi), endOf(quasi))).join(GAP);
  const expressions: Node[] = [...template.expressions];
  let [at, isChanged] = [0, false];
  const ends = [...raw.matchAll(LINE_END)].filter((match) => match[1]).map(({ index }) => index);
  const lines = [...ends, raw.length].map((end) => {
    const [, before = '', line = '', after = ''] =
      /^(\s*)(.*?)(\s*)$/s.exec(raw.slice(at, end)) ?? [];
    at = end;
    const texts = line.split(GAP);
    const values = expressions.splice(0, texts.length - 1);
    const pieces = texts.flatMap((each, index): Piece[] => [
      each.replace(/\r?\n/g, ' '),
      ...values.slice(index, index + 1),
    ]);
    const call = isProse(line) && !line.includes('\\') && new Message(draft, pieces).call();
    isChanged ||= !!call;
    const kept = texts.map((each, index) => {
      const value = values[index];
      return value ? `${each}\${${draft.codeOf(value)}}` : each;
    });
    return before + (call ? `\${${call}}` : kept.join('')) + after;
  });
  if (isChanged) draft.replace(template, `\`${lines.join('')}\``);
}

/** Lets `news` be a function, which the mail's views call once the reader's language is known. */
export function deferNews(draft: Draft, node: Node): void {
  const { syntax } = draft;
  const parent = syntax.parentOf(node);
  if (node.type === 'TSStringKeyword') {
    const owner = syntax.parentOf(parent);
    if (
      parent?.type === 'TSTypeAnnotation' &&
      owner &&
      (keyOf(owner) ?? lastName(owner)) === 'news'
    )
      draft.replace(node, draft.use('type DeferredText').replace('type ', ''));
  }
  const isInView = syntax.source.path.startsWith('app/views/');
  if (!isInView || node.type !== 'Identifier' || node.name !== 'news' || !syntax.isUse(node))
    return;
  const isWrapped = parent?.type === 'CallExpression' && lastName(parent.callee) === 'textOf';
  if (isWrapped || syntax.declarationOf(node) === node) return;
  const isShorthand = parent?.type === 'ObjectProperty' && parent.shorthand;
  draft.replace(node, `${isShorthand ? 'news: ' : ''}${draft.use('textOf')}(news)`);
}
