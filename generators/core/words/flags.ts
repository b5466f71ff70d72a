import { isName } from './names.ts';
import { Refusal } from './refusal.ts';
import { suggest } from './suggestion.ts';

export type FlagValue = string | number | boolean | readonly string[] | undefined;

interface FlagSpec<T> {
  description: string;
  default: T;
  /** What help shows after `=`. A flag without one takes no value. */
  placeholder?: string;
  short?: string;
  /** The only values that it takes, if it is a choice. */
  choices?: readonly string[];
  parse(text: string, flagName: string, earlier?: T): T;
}

/** A declared flag, and the value this run has for it. */
export class Flag<T extends FlagValue = FlagValue> {
  readonly spec: FlagSpec<T>;
  /** The value for this run: the one that was given, or else the default. */
  value: T;
  /** Whether the value was typed, answered or set in the project's `.yo-rc.json`. */
  given = false;
  /** @internal Whether its value is the project's default. */
  isInherited = false;

  constructor(spec: FlagSpec<T>) {
    this.spec = spec;
    this.value = spec.default;
  }

  set(text: string, flagName: string): void {
    this.value = this.spec.parse(text, flagName, this.value);
    this.given = true;
  }
}

export type Flags = Record<string, Flag>;

function parseBoolean(text: string, flagName: string): boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  throw new Refusal(`${flagName} takes no value. Leave out "=${text}".`);
}

function parseName(text: string, flagName: string): string {
  if (isName(text)) return text;
  throw new Refusal(
    `${flagName} needs a name that starts with a letter and has only letters, digits, - and _, not ${JSON.stringify(text)}.`,
  );
}

/**
 * Declares the flags of a generator. The key `skipTest` gives the flag `--skip-test`. Each description
 * is shown by `--help`, and is the question for that flag when the generator asks.
 *
 * @example
 * ```ts
 * export default class ReportGenerator extends NamedGenerator {
 *   override readonly flags = {
 *     format: flag.choice(['csv', 'tsv'], 'File format of the report'),
 *     skipTest: flag.boolean('Do not write a test'),
 *   };
 *
 *   override manifest(m: Manifest): void {
 *     const { filePath } = this.names;
 *     const assigns = { format: this.flags.format.value };
 *     m.template('report.ts', `app/reports/${filePath}.ts`, { assigns });
 *     if (!this.flags.skipTest.value) m.template('test.ts', `test/unit/${filePath}_test.ts`);
 *   }
 * }
 * ```
 */
export const flag = {
  /** A flag without a value. `--name` turns it on, `--no-name` turns it off, and `short` is its one-letter form. */
  boolean(description: string, options: { short?: string; default?: boolean } = {}): Flag<boolean> {
    return new Flag<boolean>({ description, default: false, ...options, parse: parseBoolean });
  },

  /** A flag that takes any text. `--help` shows `placeholder` as its value, and `fallback` is its default. */
  text(placeholder: string, description: string, fallback?: string): Flag<string | undefined> {
    return new Flag<string | undefined>({
      description,
      placeholder,
      default: fallback,
      parse: (text) => text,
    });
  },

  /** A flag that takes one name: a letter, followed by letters, digits, `-` and `_`. */
  word(placeholder: string, description: string): Flag<string | undefined> {
    return new Flag<string | undefined>({
      description,
      placeholder,
      default: undefined,
      parse: parseName,
    });
  },

  /** A flag that takes names separated by commas, such as `--search=title,body`. */
  list(placeholder: string, description: string): Flag<readonly string[]> {
    const parse = (text: string, flagName: string): string[] =>
      text.split(',').map((word) => parseName(word.trim(), flagName));
    return new Flag<readonly string[]>({ description, placeholder, default: [], parse });
  },

  /** A flag that takes a whole number from 1 to `most`. */
  count(description: string, most: number): Flag<number | undefined> {
    const parse = (text: string, flagName: string): number => {
      if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
      throw new Refusal(
        `${flagName} needs a whole number from 1 to ${most}, not ${JSON.stringify(text)}.`,
      );
    };
    return new Flag<number | undefined>({
      description,
      placeholder: 'N',
      default: undefined,
      parse,
    });
  },

  /** A flag that takes one of `choices`. Its value is `undefined` if it is not given. */
  optionalChoice<const T extends string>(
    choices: readonly [T, ...T[]],
    description: string,
  ): Flag<T | undefined> {
    return new Flag<T | undefined>({
      ...flag.choice(choices, description).spec,
      default: undefined,
    });
  },

  /** A flag that takes one of `choices`. The first choice is the default. */
  choice<const T extends string>(choices: readonly [T, ...T[]], description: string): Flag<T> {
    const parse = (text: string, flagName: string): T => {
      const choice = choices.find((candidate) => candidate === text);
      if (choice) return choice;
      throw new Refusal(`${flagName} cannot be ${JSON.stringify(text)}. ${suggest(text, choices)}`);
    };
    return new Flag<T>({
      description,
      placeholder: choices.join('|'),
      choices,
      default: choices[0],
      parse,
    });
  },
};

export type RunFlags = Record<
  | 'pretend'
  | 'force'
  | 'skip'
  | 'quiet'
  | 'backtrace'
  | 'help'
  | 'list'
  | 'diff'
  | 'json'
  | 'git'
  | 'skipInstall',
  Flag<boolean>
>;

/** The flags of every generator. They say how to run, not what to write, so the ledger omits them. */
export function runFlags(): RunFlags {
  return {
    pretend: flag.boolean('Show what would happen, and change nothing', { short: 'p' }),
    force: flag.boolean('Overwrite existing files that have other content', { short: 'f' }),
    skip: flag.boolean('Keep existing files that have other content', { short: 's' }),
    quiet: flag.boolean('Print only warnings and errors', { short: 'q' }),
    backtrace: flag.boolean('Print the stack trace of an error', { short: 't' }),
    help: flag.boolean('Print this help', { short: 'h' }),
    list: flag.boolean("List the generator's steps, and change nothing"),
    diff: flag.boolean('Print a diff of every change'),
    json: flag.boolean('Print the result as JSON'),
    git: flag.boolean('Stage the changed files with git'),
    skipInstall: flag.boolean('Do not install packages'),
  };
}
