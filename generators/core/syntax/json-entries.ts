import { messageOf } from '../words/refusal.ts';
import { ShapeError } from './source.ts';

/** An entry of one of a JSON file's top-level objects, such as a package among the dependencies. */
export interface Entry {
  section: string;
  key: string;
  value: unknown;
}

type Sections = Record<string, Record<string, unknown> | undefined>;

function parse(text: string): Sections {
  try {
    return Object(JSON.parse(text.replace(/^\uFEFF/, '')));
  } catch (error) {
    throw new ShapeError(`it is not valid JSON: ${messageOf(error)}`);
  }
}

export function readEntry(text: string, section: string, key: string): unknown {
  const entries = parse(text)[section] ?? {};
  return Object.hasOwn(entries, key) ? entries[key] : undefined;
}

/** Sets an entry or, given no value, takes it out. As npm does, it sorts a new one in and keeps the indentation. */
export function writeEntry(text: string, { section, key, value }: Entry): string {
  const sections = parse(text);
  const entries = Object.entries(sections[section] ?? {});
  const at = entries.findIndex(([name]) => name === key);
  const place = entries.findLastIndex(([name]) => name.localeCompare(key, 'en') < 0) + 1;
  entries.splice(at < 0 ? place : at, at < 0 ? 0 : 1, [key, value]);
  const isEmpty = entries.every(([, each]) => each === undefined);
  sections[section] = isEmpty ? undefined : Object.fromEntries(entries);

  const json = JSON.stringify(sections, undefined, /^[ \t]+/m.exec(text)?.[0] ?? '  ');
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  return (
    text.slice(0, text.indexOf('{')) +
    json.replaceAll('\n', newline) +
    text.slice(text.lastIndexOf('}') + 1)
  );
}
