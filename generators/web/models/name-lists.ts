import type { Rewrite } from '../../core/actions/rewrite.ts';
import { literal } from '../../core/words/literal.ts';

// Code that names fields in strings: `['title', 'body']`.

/** Old names, each with its new one, or with nothing for a field that goes. */
export type NewNames = ReadonlyMap<string, string | undefined>;

export function mentions(code: string, names: NewNames): boolean {
  return [...names.keys()].some((name) => new RegExp(`(['"])${name}\\1`).test(code));
}

export function renameStrings(code: string, names: NewNames): string {
  let text = code;
  for (const [from, to] of names) {
    const quoted = `['"]${from}['"]`;
    text = to
      ? text.replace(new RegExp(quoted, 'g'), (old) => old.replace(from, to))
      : text.replace(new RegExp(`,\\s*${quoted}|${quoted},?\\s*`, 'g'), '');
  }
  return text;
}

const FILL_LIST = /(?<=\.fill\(this\.body, \[)[^\]]*/;

/** Changes the list in `record.fill(this.body, [...])` of these actions. */
export function inFillLists(actions: readonly string[], change: (list: string) => string): Rewrite {
  return ({ key = '', code }) =>
    actions.includes(key) ? code.replace(FILL_LIST, change) : undefined;
}

export function withName(list: string, name: string): string {
  return mentions(list, new Map([[name, name]]))
    ? list
    : list.replace(/,?\s*$/, (end) => `, ${literal(name)}${end}`);
}

/** Gives the property `from` another key. */
export function renameKey(from: string, to: string): Rewrite {
  return ({ key, code }) =>
    key === from ? (code === from ? `${to}: ${from}` : code.replace(from, to)) : undefined;
}
