import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { appPath, SetupError } from '../../kernel/settings.ts';

const PATTERN_FLAG = '--test-name-pattern';
const USAGE = `The tests take parts of file names, FILE:LINE, ${PATTERN_FLAG}=PATTERN, --watch and --coverage.`;

/** A line of a test file. */
export interface Place {
  /** As `importModule` takes it. */
  module: string;
  line: number;
}

export interface TestOptions {
  /** The files that were asked for as a whole. */
  files: string[];
  places: Place[];
  patterns: RegExp[];
  watch: boolean;
  coverage: boolean;
}

/** Gives the test files whose paths contain one of the words, or all for none. It throws if there is none. */
type FileFinder = (wanted: readonly string[]) => string[];

/** As Node reads it: a regular expression, which may be written as `/text/i`. */
function patternOf(text: string | undefined): RegExp {
  if (!text) throw new SetupError(`${PATTERN_FLAG} needs a value: ${PATTERN_FLAG}="saves a post"`);
  const [, source = text, flags = ''] = /^\/(.+)\/([dgimsuvy]*)$/s.exec(text) ?? [];
  try {
    return new RegExp(source, flags.replace(/[gy]/g, ''));
  } catch (error) {
    throw new SetupError(
      `${PATTERN_FLAG} takes a regular expression, so put a backslash before a character such as ( or [.\n${error}`,
    );
  }
}

/** Editors and stack traces give absolute paths and URLs. */
function fromApp(file: string): string {
  const path = file.startsWith('file://') ? fileURLToPath(file) : file;
  // The app may be reached through a link.
  const real = (each: string): string => (existsSync(each) ? realpathSync(each) : each);
  const inApp = isAbsolute(path) ? relative(real(appPath()), real(path)) : path;
  return inApp.startsWith('..') ? file : inApp;
}

/** A column after the line, as in a stack trace, is ignored. */
function placeOf(word: string, findFiles: FileFinder): Place {
  const [, file, line] = /^(.+?):([1-9]\d*)(?::\d+)?$/.exec(word) ?? [];
  if (!file) throw new SetupError(`"${word}" is not FILE:LINE, such as test/unit/post_test.ts:12.`);
  const found = findFiles([fromApp(file)]);
  const ending = `/${fromApp(file)
    .replaceAll('\\', '/')
    .replace(/^\.\/|\.\w+$/g, '')}`;
  const named = found.filter((path) => `/${path}`.endsWith(ending));
  const [module, ...others] = named.length > 0 ? named : found;
  if (!module || others.length > 0)
    throw new SetupError(`${word} needs one file, but ${file} matches: ${found.join(', ')}.`);
  return { module, line: Number(line) };
}

export function parseOptions(words: readonly string[], findFiles: FileFinder): TestOptions {
  const options: TestOptions = {
    files: [],
    places: [],
    patterns: [],
    watch: false,
    coverage: false,
  };
  const names: string[] = [];
  const left = [...words];
  for (let word = left.shift(); word !== undefined; word = left.shift()) {
    if (word === '--watch') options.watch = true;
    else if (word === '--coverage') options.coverage = true;
    else if (word === PATTERN_FLAG)
      options.patterns.push(patternOf(left[0]?.startsWith('--') ? undefined : left.shift()));
    else if (word.startsWith(`${PATTERN_FLAG}=`))
      options.patterns.push(patternOf(word.slice(PATTERN_FLAG.length + 1)));
    else if (word.startsWith('-')) throw new SetupError(`There is no flag ${word}. ${USAGE}`);
    else names.push(word);
  }
  // The files may be written while it watches, so each run looks for them itself.
  if (options.watch) return options;
  // A colon can also follow a drive's letter.
  const hasLine = (name: string): boolean => /:[^\\/]*$/.test(name);
  options.places = names.filter(hasLine).map((name) => placeOf(name, findFiles));
  const whole = names.filter((name) => !hasLine(name)).map(fromApp);
  if (whole.length > 0 || options.places.length === 0) options.files = findFiles(whole);
  return options;
}
