// The templates are plain English. In an app with locales, their text is wrapped as it is written.
import type { Node } from '@babel/types';
import type { Import } from '../../core/syntax/imports.ts';
import { parseSource, ShapeError } from '../../core/syntax/source.ts';
import { Draft } from './draft.ts';
import { Flow } from './flow.ts';
import { TABLE_LIST, wrapConstants, wrapLiteral } from './literals.ts';
import { deferNews, wrapTextMail } from './mails.ts';
import { sentencesOf, stateLanguage, wrapSentence } from './markup.ts';
import { labelCell, labelChoices, modelsIn } from './model-names.ts';
import { carriesNews, isTextMail, isTranslatedFile } from './positions.ts';
import { Syntax, tagOf } from './syntax.ts';

function isMailBody(syntax: Syntax, node: Node): boolean {
  const holder = syntax.parentOf(syntax.functionOf(node));
  const isReturned = syntax.parentOf(node)?.type === 'ReturnStatement';
  return (
    isTextMail(syntax.source.path) && isReturned && holder?.type === 'ExportDefaultDeclaration'
  );
}

function draftOf(text: string, path: string, appModels: readonly Import[]): Draft {
  const syntax = new Syntax(parseSource(text, path));
  const [draft, flow] = [new Draft(syntax), new Flow(syntax)];
  const models = [...modelsIn(syntax), ...(path === TABLE_LIST ? appModels : [])];
  const hasNews = carriesNews(syntax);

  const sentences = new Map<Node, Node[][]>();
  const done = new Set<Node | undefined>();
  for (const node of syntax.nodes) {
    if ((node.type !== 'JSXElement' && node.type !== 'JSXFragment') || syntax.runsAtLoad(node))
      continue;
    if (node.type === 'JSXElement') done.add(labelCell(draft, node));
    // An element inside a sentence is part of that sentence's message.
    const isPart = [node, ...syntax.ancestorsOf(node)].some((each) => done.has(each));
    if (isPart || flow.contentFate(node) !== 'shown') continue;
    sentences.set(node, sentencesOf(node));
    for (const part of sentences.get(node)?.flat() ?? []) done.add(part);
  }

  wrapConstants(draft, flow);
  for (const node of syntax.nodes.toReversed()) {
    if (hasNews) deferNews(draft, node);
    if (node.type === 'TemplateLiteral' && isMailBody(syntax, node)) wrapTextMail(draft, node);
    else if ((node.type === 'StringLiteral' || node.type === 'TemplateLiteral') && !done.has(node))
      wrapLiteral(draft, flow, node, models);
    for (const run of sentences.get(node) ?? [])
      wrapSentence(draft, run, tagOf(node) === 'NavLink' ? [...models, ...appModels] : models);
    if (node.type !== 'JSXElement' || syntax.runsAtLoad(node)) continue;
    if (tagOf(node) === 'SelectField') labelChoices(draft, node);
    if (tagOf(node) === 'html') stateLanguage(draft, node);
  }
  return draft;
}

/**
 * Returns a file of an app with the text that visitors read wrapped in calls of `t`. `path` is
 * relative to the app. Links to the lists of `models` take their text from the model's name.
 * A file that does not parse, or has a `t` of its own, is returned as it is.
 */
export function withMessages(source: string, path: string, models: readonly Import[] = []): string {
  // A component with hooks runs in the browser, which has no translations.
  if (!isTranslatedFile(path) || source.includes('preact/hooks')) return source;
  try {
    const draft = draftOf(source, path, models);
    return draft.isChanged ? draft.finish() : source;
  } catch (error) {
    if (error instanceof ShapeError) return source;
    throw error;
  }
}
