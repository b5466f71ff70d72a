// A link takes its text from its model. `destroy` keeps an edited link, which must compile without the model.
import type { Node } from '@babel/types';
import { openSource, saveSource } from '../../core/actions/editing.ts';
import { type Stage, say } from '../../core/actions/run.ts';
import type { Project } from '../../core/session/session.ts';
import { type Import, importOf } from '../../core/syntax/imports.ts';
import { ShapeError } from '../../core/syntax/source.ts';
import { humanize, plural, underscore } from '../../core/words/inflection.ts';
import { MODELS } from '../../layout/web.ts';
import { modelImport, readModels } from '../../web/models/models.ts';
import { Draft } from '../../web/translating/draft.ts';
import { lastName, Syntax } from '../../web/translating/syntax.ts';

/** The `Post` of `modelWords(Post).Models`. */
function modelNamedBy(node: Node): string | undefined {
  if (node.type !== 'MemberExpression' || lastName(node) !== 'Models') return undefined;
  const call = node.object;
  return call.type === 'CallExpression' && lastName(call.callee) === 'modelWords'
    ? lastName(call.arguments[0])
    : undefined;
}

function spellOutIn(stage: Stage, path: string, lost: readonly Import[]): void {
  const source = openSource(stage, path);
  const draft = new Draft(new Syntax(source));
  for (const node of draft.syntax.nodes) {
    const model = lost.find(({ name }) => name === modelNamedBy(node));
    if (!model || importOf(source, model.name)?.from !== model.from) continue;
    const text = draft.quoted(humanize(plural(underscore(model.name))));
    const hasOwnT = draft.syntax
      .declarationsNamed('t')
      .some((each) => draft.syntax.moduleOf(each) !== '#railsish');
    draft.replace(node, hasOwnT ? text : `${draft.use('t')}(${text})`);
    draft.replaced.add(model.name).add('modelWords');
  }
  if (!draft.isChanged) return;
  saveSource(stage, path, draft.finish());
  stage.session.formatter.note(path, 'always');
  say(stage, 'change', path, 'no longer takes a name from the destroyed model');
}

export function spellOutLostModels(stage: Stage, before: Project): void {
  const { tree } = stage;
  if (before.tree.files(MODELS).every((path) => tree.exists(path))) return;
  const lost = readModels(before.tree)
    .map(modelImport)
    .filter(({ from }) => !tree.exists(from.slice(1)));
  for (const path of tree.files('app/views')) {
    if (!/\.tsx?$/.test(path) || !tree.read(path)?.includes('modelWords(')) continue;
    try {
      spellOutIn(stage, path, lost);
    } catch (error) {
      if (!(error instanceof ShapeError)) throw error;
    }
  }
}
