// Reads config/locales/*.json, and notes what is wrong in them.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { appPath, type Language } from '../../extend.ts';
import { parseLocaleFile } from './json.ts';
import { placeholderProblem } from './placeholders.ts';

export const FOLDER = 'config/locales';
const GENDERS = ['masculine', 'feminine', 'neuter', 'other'];

export interface Problem {
  path: string;
  key: string | undefined;
  text: string;
  /** Whether the app refuses to start with it. */
  isFatal: boolean;
}

export interface LocaleFile {
  path: string;
  language: Language;
  /** Whether it could be parsed, so that what it lacks is known. */
  isRead: boolean;
  problems: Problem[];
}

type Report = (key: string | undefined, text: string) => void;
type Names = NonNullable<ReturnType<Language['models']['get']>>;

export function describeProblem({ path, key, text }: Problem): string {
  return key === undefined ? `${path} ${text}` : `${path}: "${key}" ${text}`;
}

function entriesOf(value: unknown, key: string | undefined, report: Report): [string, unknown][] {
  if (value === undefined) return [];
  if (value instanceof Object && !Array.isArray(value)) return Object.entries(value);
  report(key, 'must be an object in braces.');
  return [];
}

function withKeys(
  value: unknown,
  at: string | undefined,
  known: readonly string[],
  report: Report,
): Map<string, unknown> {
  const entries = new Map(entriesOf(value, at, report));
  for (const key of entries.keys())
    if (!known.includes(key))
      report(at ? `${at}.${key}` : key, `does not belong here. Use only: ${known.join(', ')}.`);
  return entries;
}

/** An empty text counts as missing, because that is how translation tools mark one. */
function textOf(value: unknown, key: string, report: Report): string | undefined {
  if (typeof value === 'string') return value.trim() === '' ? undefined : value;
  if (value !== undefined && value !== null) report(key, 'must be a text in quotes.');
  return undefined;
}

function textsOf(
  value: unknown,
  at: string,
  report: Report,
  prefix = `${at}.`,
): Map<string, string> {
  const texts = new Map<string, string>();
  for (const [key, each] of entriesOf(value, at, report)) {
    const text = textOf(each, prefix + key, report);
    if (text !== undefined) texts.set(key, text);
  }
  return texts;
}

function namesOf(value: unknown, at: string, report: Report): Names {
  const entry = withKeys(value, at, ['name', 'plural', 'gender', 'fields', 'values'], report);
  const text = (key: string): string | undefined => textOf(entry.get(key), `${at}.${key}`, report);
  const values = entriesOf(entry.get('values'), `${at}.values`, report).map(
    ([field, labels]) => [field, textsOf(labels, `${at}.values.${field}`, report)] as const,
  );
  return {
    name: text('name'),
    plural: text('plural'),
    gender: text('gender'),
    fields: textsOf(entry.get('fields'), `${at}.fields`, report),
    values: new Map(values),
  };
}

function codeProblem(code: string): string | undefined {
  try {
    const [usual] = Intl.getCanonicalLocales(code.replaceAll('_', '-'));
    return usual === code ? undefined : `must be named ${usual}.json. Rename it.`;
  } catch {
    return 'is not named after a language. Use a name such as de.json or pt-BR.json.';
  }
}

function readLocaleFile(name: string): LocaleFile {
  const [path, code] = [`${FOLDER}/${name}`, name.slice(0, -'.json'.length)];
  const problems: Problem[] = [];
  const report: Report = (key, text) => problems.push({ path, key, text, isFatal: true });
  const misnamed = codeProblem(code);
  if (misnamed) report(undefined, misnamed);
  const content = parseLocaleFile(readFileSync(appPath(path)), report);
  const sections = withKeys(content, undefined, ['$schema', 'note', 'models', 'messages'], report);
  const models = entriesOf(sections.get('models'), 'models', report).map(
    ([model, names]) => [model, namesOf(names, `models.${model}`, report)] as const,
  );
  const messages = textsOf(sections.get('messages'), 'messages', report, '');
  const language = { code, messages, models: new Map(models) };
  return { path, language, isRead: content !== undefined, problems };
}

/** A language may have genders of its own, if its messages select by them. */
function genderProblems({ path, language: { models, messages } }: LocaleFile): Problem[] {
  const isUsed = (gender: string): boolean =>
    GENDERS.includes(gender) ||
    [...messages.values()].some((text) => text.includes(` ${gender} {`));
  return [...models].flatMap(([name, { gender }]) => {
    const text = `is "${gender}", which no message knows. Use one of: ${GENDERS.join(', ')}.`;
    return gender && !isUsed(gender)
      ? { path, key: `models.${name}.gender`, text, isFatal: false }
      : [];
  });
}

export function readLocaleFiles(): LocaleFile[] {
  const names = existsSync(appPath(FOLDER)) ? readdirSync(appPath(FOLDER)).sort() : [];
  const files = names.filter((name) => /^[^.].*\.json$/.test(name)).map(readLocaleFile);
  const english = files.find(({ language }) => language.code === 'en')?.language.messages;
  for (const file of files) {
    const { path, language, problems } = file;
    problems.push(...genderProblems(file));
    for (const [key, message] of language.messages) {
      const problem = placeholderProblem(key, message, english?.get(key) ?? key);
      if (problem) problems.push({ path, key, ...problem });
    }
  }
  return files;
}
