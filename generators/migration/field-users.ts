import type { Stage } from '../core/actions/run.ts';
import { decode } from '../core/ledger/format.ts';
import { sameButForFormat } from '../core/syntax/sameness.ts';
import { findImporters } from '../core/tree/importers.ts';
import type { Tree } from '../core/tree/tree.ts';
import { camelize } from '../core/words/inflection.ts';
import { type AppModel, modelFile } from '../web/models/models.ts';

// By the text of the app's code, so these can err on the side of naming a line too many.

const FOLDERS = ['app', 'config', 'lib/tasks', 'test'];

/** In `type="date"` and `typeof id === 'number'`, the quoted word is not a field. */
const NOT_A_KEYWORD = '(?<!\\b(?:class|type)=|\\btypeof \\S+ [!=]==? )';

function importersOf(model: AppModel, tree: Tree): string[] {
  return [
    modelFile(model),
    ...new Set(findImporters(tree, [modelFile(model)]).map(({ importer }) => importer)),
  ];
}

function linesMatching(
  tree: Tree,
  paths: readonly string[],
  pattern: (path: string) => RegExp,
): string[] {
  return paths.flatMap((path) =>
    (tree.text(path) ?? '')
      .split('\n')
      .flatMap((line, index) =>
        pattern(path).test(line) && !/^\s*(import |\/\/|\/?\*)/.test(line)
          ? `${path}:${index + 1}`
          : [],
      ),
  );
}

/** Generated tests name no field, but have much that looks like one: `page.body`. */
function isGeneratedTest({ tree, ledger }: Stage, path: string): boolean {
  return (
    path.startsWith('test/functional/') &&
    ledger
      .history(path)
      .some(
        ({ run, effect }) =>
          run.generator === 'railsish:scaffold' &&
          effect.kind === 'file' &&
          sameButForFormat(path, decode(effect.written), tree.read(path) ?? Buffer.alloc(0)),
      )
  );
}

/** The lines of the app that would surely break without a field. `parent` is the class that it refers to. */
export function sureUses(
  model: AppModel,
  names: readonly string[],
  parent: string | undefined,
  tree: Tree,
): string[] {
  const name = `(${names.join('|')})`;
  const paths = importersOf(model, tree).filter((path) => path.startsWith('app/'));
  return linesMatching(tree, paths, (path) => {
    const owner = path === modelFile(model) ? '\\w' : '\\w(?<!\\bthis|\\bparams|\\blist)';
    return new RegExp(
      `${NOT_A_KEYWORD}['"]${name}['"]|${owner}\\.${name}\\b(?![.(])${parent ? `|parent: ${parent}\\b` : ''}`,
    );
  });
}

/** The lines of any code that has to do with the model, and may mean one of these names. */
export function possibleUses(model: AppModel, names: readonly string[], stage: Stage): string[] {
  const { tree } = stage;
  const name = `(${names.join('|')})`;
  const variable = camelize(model.filePath.replace(/.*\//, ''));
  const importers = importersOf(model, tree);
  const paths = [...FOLDERS.flatMap((folder) => tree.files(folder)), 'db/seeds.ts'].filter(
    (path) => /\.tsx?$/.test(path) && !isGeneratedTest(stage, path),
  );
  return linesMatching(tree, paths, (path) => {
    const mention = new RegExp(
      `['"]${model.table}['"]${path.startsWith('test/') ? `|/${model.pluralPath}\\b` : ''}`,
    );
    const isNear = importers.includes(path) || mention.test(tree.text(path) ?? '');
    const owner = path === modelFile(model) ? '' : '(?<!\\b(?:this|page|params|list|assert))';
    return new RegExp(
      isNear
        ? `${NOT_A_KEYWORD}['"\`.]${name}['"\`]|${owner}\\.${name}\\b(?!\\()|(?<![\\w-])${name}:\\s|[{,]\\s*${name}\\s*[,}]`
        : `\\b${variable}\\??\\.${name}\\b`,
    );
  });
}

/** The controllers and views that list the model's fields one by one, and lack one of these. */
export function fieldListsWithout(model: AppModel, names: readonly string[], tree: Tree): string[] {
  return importersOf(model, tree).filter((path) => {
    const text = tree.text(path) ?? '';
    return (
      path.startsWith('app/') &&
      !path.includes('password') &&
      /\.fill\(this\.body, \[|<\w+Field\s+record=/.test(text) &&
      names.some((name) => !new RegExp(`['"]${name}['"]`).test(text))
    );
  });
}
