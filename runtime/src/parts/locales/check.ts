// The script locales:check. It compares the files in config/locales with the code and the models.
import { fileURLToPath } from 'node:url';
import { appModels, appPath, type Language } from '../../extend.ts';
import { SetupError } from '../../index.ts';
import { describeProblem, FOLDER, type LocaleFile, readLocaleFiles } from './files.ts';
import { givenNames, type WantedNames, wantedNames } from './names.ts';
import { codeIn, keysIn, unescaped } from './sources.ts';

const RUNTIME = fileURLToPath(new URL('../..', import.meta.url));

interface Wanted {
  /** The keys that the app's code translates. */
  own: Set<string>;
  /** The keys of the runtime and of other packages. */
  others: Set<string>;
  /** The app's code, in which a label can stand without a call, to be translated when it is shown. */
  text: string;
  names: WantedNames;
}

async function findWanted(sources: readonly string[]): Promise<Wanted> {
  const code = [
    ...['app', 'config'].flatMap((folder) => codeIn(appPath(folder))),
    ...codeIn(appPath('lib'), ['railsish', 'generators', 'templates']),
  ];
  const folders = [RUNTIME, ...sources.map((folder) => appPath(folder))];
  return {
    own: keysIn(code),
    others: keysIn(folders.flatMap((folder) => codeIn(folder))),
    text: unescaped(code.join('\n')),
    names: wantedNames(await appModels()),
  };
}

/** en.json needs only the keys of the app, because the runtime has its own English. */
function missingIn(language: Language, { own, others, names }: Wanted): string[] {
  const keys = new Set([...own, ...(language.code === 'en' ? [] : others)]);
  const given = givenNames(language);
  return [
    ...names.required.filter((name) => !given.has(name)),
    ...[...keys].filter((key) => !language.messages.has(key)),
  ];
}

function unusedIn(language: Language, { own, others, text, names }: Wanted): string[] {
  const isQuoted = (key: string): boolean =>
    [...'\'"`'].some((quote) => text.includes(quote + key + quote));
  return [
    ...[...givenNames(language)].filter((name) => !names.allows(name)),
    ...[...language.messages.keys()].filter(
      (key) => !own.has(key) && !others.has(key) && !isQuoted(key),
    ),
  ];
}

function findingsIn({ path, language, isRead, problems }: LocaleFile, wanted: Wanted): string[] {
  const broken = problems.map(describeProblem);
  if (!isRead) return broken;
  return [
    ...broken,
    ...missingIn(language, wanted)
      .filter((key) => !problems.some((problem) => problem.key === key))
      .map((key) => `${path}: "${key}" is missing.`),
    ...unusedIn(language, wanted).map((key) => `${path}: "${key}" is unused.`),
  ];
}

/** Some words are the same in both languages, so this is no fault. */
function progressOf(
  { path, language: { code, messages } }: LocaleFile,
  english?: Language,
): string {
  const same = [...messages].filter(([key, text]) => text === (english?.messages.get(key) ?? key));
  const rest = /^en\b/.test(code) ? '' : `, of which ${same.length} are the same as in English`;
  return `${path} has ${messages.size} messages${rest}.`;
}

export async function checkLocales(sources: readonly string[]): Promise<void> {
  const [files, wanted] = [readLocaleFiles(), await findWanted(sources)];
  if (files.length === 0)
    throw new SetupError(`${FOLDER} has no files. Add one with the locale generator.`);
  const english = files.find(({ language }) => language.code === 'en')?.language;
  const findings = files.flatMap((file) => findingsIn(file, wanted));
  for (const line of findings) console.log(line);
  for (const file of files) if (file.isRead) console.log(progressOf(file, english));
  if (findings.length === 0) return console.log('No problems found.');
  const advice = findings.some((line) => line.endsWith(' is missing.'))
    ? ' To add the missing keys, run the locale generator again.'
    : '';
  console.log(
    `Found ${findings.length} ${findings.length === 1 ? 'problem' : 'problems'}.${advice}`,
  );
  process.exitCode = 1;
}
