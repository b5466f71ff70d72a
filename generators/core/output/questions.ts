import { Refusal } from '../words/refusal.ts';
import { suggest } from '../words/suggestion.ts';
import type { ChoiceList, Question, Terminal } from './terminal.ts';

/** Returns what is wrong with an answer, or nothing if the answer is good. */
export type Check<T> = (answer: T) => string | undefined | Promise<string | undefined>;

export interface Choice<T extends string = string> {
  value: T;
  /** Shown in the list in place of the value. */
  label?: string;
  /** A few words that are shown beside it. */
  hint?: string;
}

/** Runs `work`, and returns the message of the `Refusal` that it throws, if it throws one. */
export async function refusalOf(work: () => unknown): Promise<string | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    // By name, since another package's generator may bring its own copy of the class.
    if (error instanceof Error && error.name === 'Refusal') return error.message;
    throw error;
  }
}

/** One line for each choice, with the hints in a column, and cut so that none wraps. */
function listOf(choices: readonly Choice[]): ChoiceList {
  const { columns, rows } = process.stdout;
  const room = (columns || 80) - 5;
  const width = Math.max(...choices.map(({ value, label = value }) => label.length));
  return {
    choices: choices.map(({ value, label = value, hint = '' }) => {
      const line = `${label.padEnd(width)}  ${hint}`.trimEnd();
      const name = line.length > room ? `${line.slice(0, room - 1)}…` : line;
      return { value, name, short: label };
    }),
    pageSize: Math.max(3, (rows || 24) - 6),
    loop: false,
  };
}

/** The kinds of question. Each explains a wrong answer, and asks again until it has a good one. */
export class Questions {
  readonly #terminal: Terminal;
  #lastProblem: string | undefined;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  say(text: string): void {
    this.#terminal.print(text);
  }

  /** Says why something is asked again. A program that answers, such as a test, would repeat its mistake forever. */
  explain(problem: string): void {
    if (!this.#terminal.hasKeyboard && problem === this.#lastProblem) throw new Refusal(problem);
    this.#lastProblem = problem;
    this.say(this.#terminal.paint('red', problem));
  }

  text(
    name: string,
    message: string,
    { fallback, check }: { fallback?: string | undefined; check?: Check<string> } = {},
  ): Promise<string> {
    const read = (answer: unknown): string => String(answer ?? '').trim() || (fallback ?? '');
    return this.#ask({ type: 'input', name, message, default: fallback }, read, check);
  }

  confirm(name: string, message: string, fallback: boolean): Promise<boolean> {
    const read = (answer: unknown): boolean =>
      /^(y|yes|true)$/i.test(String(answer)) ||
      (fallback && !/^(n|no|false)$/i.test(String(answer)));
    return this.#ask({ type: 'confirm', name, message, default: fallback }, read);
  }

  /** One of the choices. The first is the default, unless `fallback` names another. */
  async choose<T extends string>(
    name: string,
    message: string,
    choices: readonly Choice<T>[],
    { fallback = choices[0]?.value, check }: { fallback?: string; check?: Check<T> } = {},
  ): Promise<T> {
    const values = choices.map(({ value }) => value);
    const question: Question = {
      type: 'select',
      name,
      message,
      default: fallback,
      ...listOf(choices),
    };
    for (;;) {
      const given = String((await this.#terminal.prompt(question)) ?? fallback);
      // An empty answer stands for the default, unless it is a choice itself.
      const answer = given || (values.some((each) => each === '') ? '' : String(fallback));
      const value = values.find((each) => each === answer);
      const problem =
        value === undefined
          ? `"${answer}" is not one of the choices. ${suggest(answer, values)}`
          : await check?.(value);
      if (problem) this.explain(problem);
      else if (value !== undefined) return value;
    }
  }

  /** Any number of the choices, in the order of the list. With no choices, nothing is asked. */
  async chooseMany<T extends string>(
    name: string,
    message: string,
    choices: readonly Choice<T>[],
    check?: Check<T[]>,
  ): Promise<T[]> {
    if (choices.length === 0) return [];
    const read = (answer: unknown): T[] =>
      choices.map(({ value }) => value).filter((each) => String(answer).split(',').includes(each));
    return this.#ask(
      { type: 'checkbox', name, message, default: [], ...listOf(choices) },
      read,
      check,
    );
  }

  async #ask<T>(question: Question, read: (answer: unknown) => T, check?: Check<T>): Promise<T> {
    // On a keyboard, Inquirer shows the problem below the text, which stays there to be corrected.
    if (check && question.type === 'input' && this.#terminal.hasKeyboard) {
      const validate = async (text: unknown) => (await check(read(text))) ?? true;
      return read(await this.#terminal.prompt({ ...question, validate }));
    }
    for (;;) {
      const answer = read(await this.#terminal.prompt(question));
      const problem = await check?.(answer);
      if (!problem) return answer;
      this.explain(problem);
    }
  }
}
