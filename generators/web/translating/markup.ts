// Turns the text in JSX into messages, one for each stretch between block elements.
import type { JSXElement, JSXFragment, Node } from '@babel/types';
import { descendants, endOf, startOf, stringOf } from '../../core/syntax/source.ts';
import type { Draft } from './draft.ts';
import { hasWords } from './flow.ts';
import { fillsPlaceholder, isProse, Message, type Piece, placeholderFor } from './message.ts';
import { type KnownModel, modelText } from './model-names.ts';
import { reliesOnCheck } from './narrowing.ts';
import { isVerbatim } from './positions.ts';
import { attributeOf, tagOf } from './syntax.ts';

const INLINE = /^(a|abbr|b|cite|code|em|i|kbd|mark|Moment|q|s|samp|span|strong|sub|sup|time|u)$/;
const NAMES: Record<string, string> = { a: 'link', Moment: 'time' };

/** The text that JSX shows: it drops the spaces around line breaks, and joins the lines. */
function shownText(value: string): string {
  return value
    .split(/[ \t]*\r?\n[ \t]*/)
    .filter((line) => line !== '')
    .join(' ');
}

function isBlank(node: Node): boolean {
  if (node.type === 'JSXText') return /^[ \t\r\n]*$/.test(node.value);
  return node.type === 'JSXExpressionContainer' && stringOf(node.expression) === ' ';
}

function speaks(node: Node): boolean {
  return node.type === 'JSXText' && hasWords(node.value);
}

function isInline(node: Node): boolean {
  if (node.type === 'JSXExpressionContainer')
    return node.expression.type === 'StringLiteral' || fillsPlaceholder(node.expression);
  if (node.type !== 'JSXElement') return node.type === 'JSXText';
  return INLINE.test(tagOf(node)) && (isVerbatim(node) || node.children.every(isInline));
}

/** A choice between words, such as `{isOn ? 'on' : 'off'}`, which the text around it depends on. */
function choosesWords(node: Node | undefined): boolean {
  if (node?.type !== 'JSXExpressionContainer' || isInline(node)) return false;
  const { expression } = node;
  const last =
    'alternate' in expression
      ? expression.alternate
      : 'right' in expression
        ? expression.right
        : expression;
  return last?.type === 'StringLiteral' || last?.type === 'TemplateLiteral';
}

function withoutBlankEnds(nodes: readonly Node[]): Node[] {
  const isFilled = (node: Node): boolean => !isBlank(node);
  return nodes.slice(nodes.findIndex(isFilled), nodes.findLastIndex(isFilled) + 1);
}

/** The stretches of an element's children that are sentences. */
export function sentencesOf({ children }: JSXElement | JSXFragment): Node[][] {
  if (children.some(choosesWords)) return [];
  const runs: Node[][] = [[]];
  for (const child of children) {
    if (isInline(child)) runs.at(-1)?.push(child);
    else runs.push([]);
  }
  return runs.filter((run) => run.some(speaks)).map(withoutBlankEnds);
}

function hasText(node: Node): boolean {
  return (
    speaks(node) || (node.type === 'JSXElement' && !isVerbatim(node) && node.children.some(hasText))
  );
}

function pieceOf(draft: Draft, node: Node): Piece {
  if (node.type === 'JSXText') return shownText(node.value);
  if (node.type === 'JSXExpressionContainer')
    return node.expression.type === 'StringLiteral' ? node.expression.value : node.expression;
  if (node.type !== 'JSXElement') return node;
  const name = NAMES[tagOf(node)] ?? tagOf(node);
  if (!hasText(node) || !node.closingElement) {
    const [only, ...others] = withoutBlankEnds(node.children);
    const isValue = only?.type === 'JSXExpressionContainer' && others.length === 0;
    return { name: isValue ? placeholderFor(only.expression) : name, code: draft.codeOf(node) };
  }
  const opening = draft.codeOf(node.openingElement);
  const text = /\btext\b/.test(opening) ? 'linkText' : 'text';
  return {
    name,
    code: `(${text}) => ${opening}{${text}}${draft.codeOf(node.closingElement)}`,
    inside: node.children.map((child) => pieceOf(draft, child)),
  };
}

/** Whether a node is a fragment, as in `{isDue && <>…</>}`, that is only there to hold this sentence. */
function holdsOnly({ syntax }: Draft, node: Node, run: readonly Node[]): boolean {
  const [choice, container] = syntax.ancestorsOf(node);
  const isPadding = (child: Node): boolean => child.type === 'JSXText' && !shownText(child.value);
  const [first, last] = [run[0], run.at(-1)];
  return (
    node.type === 'JSXFragment' &&
    (choice?.type === 'LogicalExpression' || choice?.type === 'ConditionalExpression') &&
    container?.type === 'JSXExpressionContainer' &&
    node.children.every((child) => run.includes(child) || isPadding(child)) &&
    !(first?.type === 'JSXText' && shownText(first.value).startsWith(' ')) &&
    !(last?.type === 'JSXText' && shownText(last.value).endsWith(' '))
  );
}

export function wrapSentence(
  draft: Draft,
  run: readonly Node[],
  models: readonly KnownModel[],
): void {
  const [first, last] = [run[0], run.at(-1)];
  if (!first || !last) return;
  const tags = run
    .flatMap((node) => descendants(node))
    .filter((node) => node.type === 'JSXElement')
    .filter(hasText);
  if (tags.some(({ openingElement }) => reliesOnCheck(draft.syntax, openingElement))) return;
  const pieces = run.map((node, index) => {
    const piece = pieceOf(draft, node);
    if (typeof piece !== 'string' || node.type !== 'JSXText') return piece;
    const started = index === 0 ? piece.replace(/^[ \t]+/, '') : piece;
    return index === run.length - 1 ? started.replace(/[ \t]+$/, '') : started;
  });
  const words = pieces.filter((piece) => typeof piece === 'string').join('');
  if (!isProse(words)) return;
  const isPlain = pieces.every((piece) => typeof piece === 'string');
  const code =
    (isPlain ? modelText(draft, words, models) : undefined) ??
    new Message(draft, pieces).call({ isRich: true });
  if (!code) return;
  const fragment = draft.syntax.parentOf(first);
  if (fragment && holdsOnly(draft, fragment, run)) {
    draft.replace(fragment, code);
    return;
  }
  // The spaces around the sentence stay where they are.
  const raw = draft.syntax.source.text.slice(startOf(first), endOf(last));
  const [before, after] = [/^[ \t\r\n]*/, /[ \t\r\n]*$/].map(
    (end) => end.exec(raw)?.[0].length ?? 0,
  );
  draft.replaceRange(startOf(first) + (before ?? 0), endOf(last) - (after ?? 0), `{${code}}`);
}

/** Has a page or a mail state its language. The app's layout also gets the choice of languages. */
export function stateLanguage(draft: Draft, html: JSXElement): void {
  const lang = attributeOf(html, 'lang');
  const { nodes, source } = draft.syntax;
  if (lang?.type !== 'StringLiteral' || lang.value !== 'en') return;
  if (draft.syntax.parentOf(lang)?.type !== 'JSXAttribute') return;
  const dir =
    attributeOf(html, 'dir') === undefined ? ` dir={${draft.use('textDirection')}()}` : '';
  draft.replace(lang, `{${draft.use('currentLocale')}()}${dir}`);

  const main = nodes.find((node) => tagOf(node) === 'main');
  const hasChoice = nodes.some((node) => tagOf(node) === 'Languages');
  if (source.path !== 'app/views/layouts/application.tsx' || !main || hasChoice) return;
  if (draft.syntax.parentOf(main)?.type !== 'JSXElement') return;
  const { newline, indent } = draft.style;
  const margin = /^[ \t]*/.exec(
    source.text.slice(source.text.lastIndexOf('\n', startOf(main)) + 1),
  );
  const footer = [
    '<footer class="site-footer">',
    `${indent}<${draft.use('Languages')} />`,
    '</footer>',
  ];
  const lines = footer.map((line) => newline + margin?.[0] + line);
  draft.replace(main, draft.codeOf(main) + lines.join(''));
}
