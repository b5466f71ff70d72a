// Which generated code gets calls of `t`, and how a whole file or an inserted snippet gets them.

import { withInsertions } from '../../core/actions/insertions.ts';
import type { Conversion, Stage } from '../../core/actions/run.ts';
import { decode, type EditEffect, type FileEffect, isEdit } from '../../core/ledger/format.ts';
import type { Feature } from '../../core/ledger/ledger.ts';
import { mergeFile } from '../../core/merge/file.ts';
import { format } from '../../core/session/formatter.ts';
import type { Project } from '../../core/session/session.ts';
import { extractItems, parseSnippet } from '../../core/syntax/edits.ts';
import { type Import, importOf, references } from '../../core/syntax/imports.ts';
import type { List } from '../../core/syntax/lists.ts';
import { parseSource, ShapeError } from '../../core/syntax/source.ts';
import { isText, plainText } from '../../core/text/content.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { modelImport, readModels } from '../../web/models/models.ts';
import { withMessages } from '../../web/translating/messages.ts';

/** These link to the lists of models. Another link with the same text has nothing to do with the model. */
const LINKS_TO_MODELS = ['railsish:scaffold', 'railsish:from-database'];

export function isConvertible(path: string): boolean {
  return /^(app|config|lib\/tasks)\/.*\.tsx?$/.test(path);
}

function isBuiltInRun({ generator }: Feature): boolean {
  return generator.startsWith('railsish:');
}

/** The latest writing of a file, if a built-in generator did it. */
export function builtInWriting({ ledger }: Project, path: string): FileEffect | undefined {
  const last = ledger.history(path).findLast(({ effect }) => effect.kind === 'file');
  return last?.effect.kind === 'file' && isBuiltInRun(last.run) ? last.effect : undefined;
}

/** What such a file would be without the user's edits. */
export function asGenerated(stage: Stage, path: string): Buffer | undefined {
  const effect = builtInWriting(stage, path);
  return effect && withInsertions(stage, path, decode(effect.written));
}

/** New content for a file, with the line ends and the byte-order mark that the file has. */
export function inStyleOf(path: string, yours: Buffer, content: Buffer): Buffer {
  return mergeFile(path, Buffer.from(plainText(yours)), yours, content).content;
}

/** Formats all the versions of files in one go. Returns a function that looks up each result. */
export function formatAll(
  tree: Tree,
  files: readonly { path: string; content: Buffer }[],
): (content: Buffer) => Buffer {
  const results = files.length > 0 ? format(tree, files) : [];
  const formatted = new Map(files.map(({ content }, index) => [content, results[index]]));
  return (content) => formatted.get(content) ?? content;
}

function convertFile(path: string, content: Buffer, models: readonly Import[]): Buffer {
  if (!isConvertible(path) || !isText(content)) return content;
  const text = plainText(content);
  const converted = withMessages(text, path, models);
  return converted === text ? content : inStyleOf(path, content, Buffer.from(converted));
}

function listKindOf({ place, code }: EditEffect): List['kind'] {
  if (place.element) return 'children';
  if (place.class) return place.part === 'static' ? 'statements' : 'members';
  return /^(\/\/.*\n)*['"]?[\w$-]+['"]?:/.test(code) ? 'properties' : 'statements';
}

function convertEdit(effect: EditEffect, models: readonly Import[]): EditEffect {
  const { path, code, imports } = effect;
  if (!isConvertible(path) || effect.original || effect.place.part === 'extends') return effect;
  try {
    const { source, place } = parseSnippet(code, listKindOf(effect), path);
    const converted = withMessages(source.text, path, models);
    const [item] =
      converted === source.text ? [] : extractItems(parseSource(converted, path), place);
    if (!item || item.code === code) return effect;
    const added = item.imports.filter(({ name }) => !imports.some((each) => each.name === name));
    return {
      ...effect,
      code: item.code,
      imports: [...imports, ...added],
      original: { code, imports },
    };
  } catch (error) {
    if (error instanceof ShapeError) return effect;
    throw error;
  }
}

/** The models that a generator's links in a file may be named after. The file must be able to import them. */
function linkedModels({ generator }: Feature, { tree }: Project, path: string): Import[] {
  if (!LINKS_TO_MODELS.includes(generator) || !path.startsWith('app/views/')) return [];
  try {
    const source = parseSource(tree.text(path) ?? '', path);
    const taken = references(source.file.program);
    return readModels(tree)
      .map(modelImport)
      .filter(({ name, from }) => !taken.has(name) || importOf(source, name)?.from === from);
  } catch (error) {
    if (error instanceof ShapeError) return [];
    throw error;
  }
}

/** Other generators' files stay as they are. What they insert into a converted file is converted with it. */
export function conversionFor(generator: Feature, project: Project): Conversion {
  const isBuiltIn = isBuiltInRun(generator);
  return {
    file: (path, content) =>
      isBuiltIn ? convertFile(path, content, linkedModels(generator, project, path)) : content,
    edit: (effect) =>
      isBuiltIn || builtInWriting(project, effect.path)
        ? convertEdit(effect, linkedModels(generator, project, effect.path))
        : effect,
  };
}

/** Converts any version of a file as its generated parts are, with the insertions and the user's edits in it. */
export function wholeFileConversion(project: Project, path: string): (content: Buffer) => Buffer {
  const models = project.ledger
    .history(path)
    .flatMap(({ run, effect }) =>
      isEdit(effect)
        ? effect.imports.filter(({ from }) => from.startsWith('#app/models/'))
        : linkedModels(run, project, path),
    );
  return (content) => convertFile(path, content, models);
}
