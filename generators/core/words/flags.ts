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
  value: T;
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
    `${flagName} needs one word of letters and digits, not ${JSON.stringify(text)}.`,
  );
}

/** Declares a generator's flags: `{ skipTest: flag.boolean('Write no test') }` gives `--skip-test`. */
export const flag = {
  boolean(description: string, options: { short?: string; default?: boolean } = {}): Flag<boolean> {
    return new Flag<boolean>({ description, default: false, ...options, parse: parseBoolean });
  },

  text(placeholder: string, description: string, fallback?: string): Flag<string | undefined> {
    return new Flag<string | undefined>({
      description,
      placeholder,
      default: fallback,
      parse: (text) => text,
    });
  },

  word(placeholder: string, description: string): Flag<string | undefined> {
    return new Flag<string | undefined>({
      description,
      placeholder,
      default: undefined,
      parse: parseName,
    });
  },

  list(placeholder: string, description: string): Flag<readonly string[]> {
    const parse = (text: string, flagName: string): string[] =>
      text.split(',').map((word) => parseName(word.trim(), flagName));
    return new Flag<readonly string[]>({ description, placeholder, default: [], parse });
  },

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

  /** As `choice`, without a default. */
  optionalChoice<const T extends string>(
    choices: readonly [T, ...T[]],
    description: string,
  ): Flag<T | undefined> {
    return new Flag<T | undefined>({
      ...flag.choice(choices, description).spec,
      default: undefined,
    });
  },

  /** The first choice is the default. */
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
    force: flag.boolean('Overwrite files that differ', { short: 'f' }),
    skip: flag.boolean('Keep files that differ', { short: 's' }),
    quiet: flag.boolean('Print only warnings and errors', { short: 'q' }),
    backtrace: flag.boolean('Print the stack trace of an error', { short: 't' }),
    help: flag.boolean('Print this help', { short: 'h' }),
    list: flag.boolean('Print the manifest, and change nothing'),
    diff: flag.boolean('Print a diff of every change'),
    json: flag.boolean('Print the actions as JSON'),
    git: flag.boolean('Stage what changed'),
    skipInstall: flag.boolean('Do not install packages'),
  };
}
