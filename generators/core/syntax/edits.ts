import type { Node } from '@babel/types';
import {
  addImport,
  addImports,
  dropUnusedImport,
  type Import,
  importOf,
  references,
} from './imports.ts';
import { byGap, insertItem, type List, marginAt, removeItem } from './lists.ts';
import { addMixin, hasMixin, removeMixin } from './mixins.ts';
import { findList, findStaticBlock, type Place, parameterAt } from './places.ts';
import { fingerprint } from './sameness.ts';
import {
  descendants,
  endOf,
  keyOf,
  parseSource,
  ShapeError,
  type Source,
  splice,
  startOf,
  stringOf,
} from './source.ts';
import { dedent, reindent, restyle, type Style, styleOf } from './style.ts';

/** One statement, property, class member, JSX child or mixin, and the imports it needs. */
export interface Edit {
  place: Place;
  /** In a callback, `r` stands for its parameter, whatever the file calls that. */
  code: string;
  imports: readonly Import[];
  /** The keys of the siblings that come before it. Without them it goes last. */
  follows?: readonly string[] | undefined;
  /** It goes among its siblings by its first string, such as a path. Two branches then seldom meet. */
  isSorted?: boolean;
}

/** Whether a file has an edit's code: as it was given, changed under the same key, or not at all. */
export type Presence = 'same' | 'changed' | 'absent';

const WRAPPERS: Record<List['kind'], [before: string, after: string, place: Place]> = {
  statements: ['snippet(async () => {\n', '\n});', { call: 'snippet' }],
  properties: ['snippet({\n', '\n});', { call: 'snippet' }],
  members: ['class Snippet extends Base {\n', '\n}', { class: 'Snippet' }],
  children: ['<snippet>\n', '\n</snippet>;', { element: 'snippet' }],
};

export function parseSnippet(
  code: string,
  kind: List['kind'],
  path: string,
): { source: Source; node: Node; place: Place } {
  const [before, after, place] = WRAPPERS[kind];
  const source = parseSource(before + code + after, path);
  const [node, ...others] = findList(source, place).items;
  if (!node || others.length > 0)
    throw new Error(
      `An edit takes exactly one item of code, such as one statement, property or class member, not: ${code}`,
    );
  return { source, node, place };
}

/** What stays the same when the user edits an item: its key, or an element's name and first attribute. */
function identityOf(node: Node): string | undefined {
  if (node.type !== 'JSXElement') return keyOf(node);
  const { name, attributes } = node.openingElement;
  return attributes[0] && fingerprint(name) + fingerprint(attributes[0]);
}

function commentsIn({ file }: Source, node: Node): string {
  const inside = (file.comments ?? []).filter(
    ({ start = 0 }) => start > startOf(node) && start < endOf(node),
  );
  return inside.map(({ value }) => value.replace(/\s+/g, ' ').trim()).join('\n');
}

/** Where edits of one place go in a file, and how they have to be typed there. */
interface Target {
  list: List;
  style: Style;
  parameter: string | undefined;
}

function targetIn(source: Source, place: Place): Target {
  return {
    list: findList(source, place),
    style: styleOf(source),
    parameter: parameterAt(source, place),
  };
}

/** An edit's code as it was given, and as the file would have it. */
function fitted(
  { list, style, parameter }: Target,
  edit: Edit,
  path: string,
): { given: ReturnType<typeof parseSnippet>; code: string; node: Node } {
  const given = parseSnippet(edit.code, list.kind, path);
  if (
    !parameter &&
    edit.place.call &&
    list.kind === 'statements' &&
    references(given.node).has('r')
  ) {
    throw new ShapeError(`the callback of ${edit.place.call}() has no plain parameter`);
  }
  const code = restyle(
    given.source,
    given.node,
    style,
    new Map(parameter ? [['r', parameter]] : []),
  );
  const { node } = code === edit.code ? given : parseSnippet(code, list.kind, path);
  return { given, code, node };
}

function locate(
  source: Source,
  edit: Edit,
): { list: List; code: string; same?: Node; changed?: Node } {
  const target = targetIn(source, edit.place);
  const { list } = target;
  const { given, code, node } = fitted(target, edit, source.path);
  const [print, key] = [fingerprint(node), identityOf(node)];
  const alike = list.items.find((item) => fingerprint(item) === print);
  // A comment inside the code is the user's writing too.
  const same =
    alike && commentsIn(source, alike) === commentsIn(given.source, given.node) ? alike : undefined;
  return {
    list,
    code,
    same,
    changed: alike ?? list.items.find((item) => key !== undefined && identityOf(item) === key),
  };
}

export function presenceOf(source: Source, edit: Edit): Presence {
  if (edit.place.part === 'extends')
    return hasMixin(source, edit.place, edit.code) ? 'same' : 'absent';
  const { same, changed } = locate(source, edit);
  if (same) return 'same';
  return changed ? 'changed' : 'absent';
}

/** `/posts`. A page counts as its controller's path, so that a controller's pages stay in the order given. */
function pathIn(item: Node): string | undefined {
  const strings = descendants(item).flatMap((node) => stringOf(node) ?? []);
  const path = strings.find((text) => text.startsWith('/'));
  const namesAction = item.type !== 'JSXElement' && strings.length === 2;
  return namesAction ? path?.replace(/(?<=.)\/[^/]*$/, '') : path;
}

function sortedIndex(paths: readonly (string | undefined)[], own: string | undefined): number {
  if (own === undefined) return paths.length;
  const before = paths.findLastIndex((path) => path !== undefined && path <= own);
  const after = paths.findIndex((path) => path !== undefined);
  return before >= 0 ? before + 1 : after >= 0 ? after : paths.length;
}

function withCode(source: Source, edit: Edit): string {
  if (edit.place.part === 'extends') return addMixin(source, edit.place, edit.code);
  const { list, code } = locate(source, edit);
  const owner = findStaticBlock(source, edit.place);
  if (owner && !owner.block) {
    const block = `static {\n${code.replace(/^(?=.)/gm, '  ')}\n}${owner.members.items.length > 0 ? '\n' : ''}`;
    return insertItem(source.text, owner.members, 0, block, styleOf(source));
  }
  const { follows, isSorted } = edit;
  const index = isSorted
    ? sortedIndex(list.items.map(pathIn), pathIn(parseSnippet(code, list.kind, source.path).node))
    : list.items.findLastIndex((item) => !follows || follows.includes(keyOf(item) ?? '')) + 1;
  return insertItem(source.text, list, index, code, styleOf(source));
}

function withoutCode(source: Source, edit: Edit): string {
  if (edit.place.part === 'extends') return removeMixin(source, edit.place, edit.code);
  const { list, same, changed } = locate(source, edit);
  const item = same ?? changed;
  if (!item) return source.text;
  const { members, block } = findStaticBlock(source, edit.place) ?? {};
  const rest =
    source.text.slice(list.open, startOf(item)) + source.text.slice(endOf(item), list.close);
  return members && block && rest.trim() === ''
    ? removeItem(source.text, members, block)
    : removeItem(source.text, list, item);
}

export function addCode(source: Source, edit: Edit): string {
  return edit.imports.reduce(addImport, parseSource(withCode(source, edit), source.path)).text;
}

/**
 * Adds the sorted edits of one place that the file lacks, as `addCode` would in turn, but without parsing the file
 * again for each. Gives nothing unless the place is a block or an element that has items already.
 */
export function addSorted(
  source: Source,
  place: Place,
  edits: readonly Edit[],
): string | undefined {
  if (place.part === 'extends') return undefined;
  const target = targetIn(source, place);
  const { list, style } = target;
  if (list.items.length === 0 || (list.kind !== 'statements' && list.kind !== 'children'))
    return undefined;
  const nameOf = (node: Node): string => identityOf(node) ?? fingerprint(node);
  const present = new Set(list.items.map(nameOf));
  const order: (Node | string)[] = [...list.items];
  const paths = list.items.map(pathIn);
  const imports: Import[] = [];
  for (const edit of edits) {
    const { code, node } = fitted(target, edit, source.path);
    const [name, path] = [nameOf(node), pathIn(node)];
    if (present.has(name)) continue;
    present.add(name);
    const index = sortedIndex(paths, path);
    order.splice(index, 0, code);
    paths.splice(index, 0, path);
    imports.push(...edit.imports);
  }
  const text = byGap(order).reduce(
    (sofar, [index, code]) => insertItem(sofar, list, index, code, style),
    source.text,
  );
  return addImports(parseSource(text, source.path), imports).text;
}

/** Also drops the edit's imports, where nothing else uses them. */
export function removeCode(source: Source, edit: Edit): string {
  const names = edit.imports.map(({ name }) => name);
  return names.reduce(dropUnusedImport, parseSource(withoutCode(source, edit), source.path)).text;
}

/** Puts the code of `next` where that of `previous` is, changed or not. */
export function replaceCode(source: Source, previous: Edit, next: Edit): string {
  const { same, changed } = locate(source, previous);
  const item = same ?? changed;
  if (!item) return source.text;
  const code = reindent(
    locate(source, next).code,
    marginAt(source.text, startOf(item)),
    styleOf(source),
  );
  const replaced = parseSource(splice(source.text, startOf(item), endOf(item), code), source.path);
  const unwanted = previous.imports.map(({ name }) => name);
  return unwanted.reduce(dropUnusedImport, next.imports.reduce(addImport, replaced)).text;
}

/** One item of a list, as the edit that would put it back if it were removed. */
export interface Item extends Edit {
  key: string | undefined;
  imports: Import[];
  follows: string[];
}

export function extractItems(source: Source, place: Place): Item[] {
  const { items } = findList(source, place);
  const style = styleOf(source);
  return items.map((item, index) => ({
    key: keyOf(item),
    place,
    code: dedent(
      source.text.slice(startOf(item), endOf(item)),
      marginAt(source.text, startOf(item)),
      style,
    ),
    imports: [...references(item)].flatMap((name) => importOf(source, name) ?? []),
    follows: items.slice(0, index).flatMap((each) => keyOf(each) ?? []),
  }));
}
