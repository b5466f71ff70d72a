import type { Node } from '@babel/types';
import { endOf, splice, startOf } from './source.ts';
import { reindent, type Style } from './style.ts';

/** Sibling nodes between two delimiters, such as a block's statements or an object's properties. */
export interface List {
  kind: 'statements' | 'properties' | 'members' | 'children';
  items: Node[];
  /** Just after the opening delimiter. */
  open: number;
  /** At the closing delimiter. */
  close: number;
}

/** What may follow an item on a line that is the item's own. */
const REST_OF_LINE =
  /^[ \t]*(,?)[ \t]*(\/\/[^\r\n]*|\/\*(?:(?!\*\/)[^\r\n])*\*\/[ \t]*)?(?=\r?\n|$)/;

function lineStart(text: string, index: number): number {
  return Math.max(text.lastIndexOf('\n', index - 1) + 1, text.startsWith('\uFEFF') ? 1 : 0);
}

export function marginAt(text: string, index: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, index), index))?.[0] ?? '';
}

function startsLine(text: string, index: number): boolean {
  return text.slice(lineStart(text, index), index).trim() === '';
}

function insertIntoEmpty(text: string, list: List, code: string, style: Style): string {
  const outer = marginAt(text, list.close);
  const margin = outer + style.indent;
  const line =
    margin +
    reindent(code, margin, style) +
    (list.kind === 'properties' ? ',' : '') +
    style.newline;
  if (startsLine(text, list.close))
    return splice(text, lineStart(text, list.close), lineStart(text, list.close), line);
  const comment = text.slice(list.open, list.close).trimEnd();
  return splice(text, list.open, list.close, comment + style.newline + line + outer);
}

function insertInline(text: string, list: List, previous: Node | undefined, code: string): string {
  const separator = (before: string): string => {
    if (list.kind === 'properties') return ', ';
    return list.kind === 'statements' && !before.endsWith(';') ? '; ' : ' ';
  };
  if (previous) {
    const end = endOf(previous);
    const isFollowed = list.kind === 'statements' && previous !== list.items.at(-1);
    const ending = isFollowed && !code.endsWith(';') ? ';' : '';
    return splice(text, end, end, separator(text.charAt(end - 1)) + code + ending);
  }
  const start = list.items[0] ? startOf(list.items[0]) : list.open;
  return splice(text, start, start, code + separator(code));
}

/** Makes `code` the item at `index`: on a line of its own, if its neighbour has one. */
export function insertItem(
  text: string,
  list: List,
  index: number,
  code: string,
  style: Style,
): string {
  const previous = list.items[index - 1];
  const neighbour = previous ?? list.items[0];
  if (!neighbour) return insertIntoEmpty(text, list, code, style);

  const margin = marginAt(text, startOf(neighbour));
  const item = reindent(code, margin, style);
  const anchor = previous ? endOf(previous) : list.open;
  const rest = REST_OF_LINE.exec(text.slice(anchor));
  if (!rest || !startsLine(text, startOf(neighbour)))
    return insertInline(text, list, previous, item);

  const commaMissing = list.kind === 'properties' && previous !== undefined && !rest[1];
  const comma = list.kind === 'properties' && !commaMissing ? ',' : '';
  const gap = list.kind === 'members' && previous ? style.newline : '';
  const lineEnd = anchor + rest[0].length;
  const added = splice(text, lineEnd, lineEnd, gap + style.newline + margin + item + comma);
  return commaMissing ? splice(added, anchor, anchor, ',') : added;
}

/**
 * Takes a list's nodes with the code of new items among them, and gives that code joined by the index at which it goes.
 * The last comes first, so that inserting one moves none of the places that are still to be used.
 */
export function byGap(order: readonly (Node | string)[]): [index: number, code: string][] {
  const gaps: string[][] = [[]];
  for (const each of order) {
    if (typeof each === 'string') gaps.at(-1)?.push(each);
    else gaps.push([]);
  }
  return gaps
    .map((codes, index): [number, string] => [index, codes.join('\n')])
    .filter(([, code]) => code)
    .reverse();
}

function removeInline(text: string, list: List, item: Node): string {
  const index = list.items.indexOf(item);
  const [previous, next] = [list.items[index - 1], list.items[index + 1]];
  const isSeparator = (start: number, end: number): boolean =>
    /^[\s,]*$/.test(text.slice(start, end));
  if (previous && isSeparator(endOf(previous), startOf(item)))
    return splice(text, endOf(previous), endOf(item));
  if (next && isSeparator(endOf(item), startOf(next)))
    return splice(text, startOf(item), startOf(next));
  return splice(
    text,
    startOf(item),
    endOf(item) + (/^\s*,/.exec(text.slice(endOf(item)))?.[0].length ?? 0),
  );
}

/** Takes an item out, with its line and its comma. Comments stay. */
export function removeItem(text: string, list: List, item: Node): string {
  const [start, end] = [startOf(item), endOf(item)];
  const around = text.slice(list.open, start) + text.slice(end, list.close);
  const collapses = list.kind === 'properties' || list.kind === 'members';
  if (collapses && /^[\s,]*$/.test(around)) return splice(text, list.open, list.close);

  const rest = REST_OF_LINE.exec(text.slice(end));
  if (!rest || !startsLine(text, start)) return removeInline(text, list, item);
  const [tail, comma, comment] = rest;
  if (comment) return splice(text, start, end + tail.length - comment.length);

  const lineBreak = list.kind === 'members' ? /(\r?\n){1,2}$/ : /\r?\n$/;
  const from = lineStart(text, start);
  const breakBefore = lineBreak.exec(text.slice(Math.max(0, from - 4), from))?.[0].length ?? 0;
  const breakAfter = breakBefore
    ? 0
    : (/^\r?\n/.exec(text.slice(end + tail.length))?.[0].length ?? 0);
  const removed = splice(text, from - breakBefore, end + tail.length + breakAfter);

  const previous = list.items[list.items.indexOf(item) - 1];
  const strandsComma =
    list.kind === 'properties' && !comma && previous && text[endOf(previous)] === ',';
  return strandsComma ? splice(removed, endOf(previous), endOf(previous) + 1) : removed;
}
