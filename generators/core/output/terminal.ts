import { Console } from 'node:console';
import { ReadStream } from 'node:tty';
import { styleText } from 'node:util';
import { answersOrStop } from './keyboard.ts';

export type Colour = 'green' | 'yellow' | 'red' | 'cyan' | 'blue' | 'bold' | 'dim';

/** A question, in the form that Yeoman and Inquirer take. */
export type Question = { name: string; message: string } & (
  | { type: 'input'; default?: string; validate?(text: string): Promise<string | boolean> }
  | { type: 'confirm'; default: boolean }
  | ({ type: 'select'; default?: string } & ChoiceList)
  | ({ type: 'checkbox'; default: string[] } & ChoiceList)
);

export interface ChoiceList {
  choices: { value: string; name: string; short: string }[];
  pageSize: number;
  loop: boolean;
}

/** The part of a Yeoman environment's adapter that is used. */
export interface Adapter {
  log: { write(format: string, text: string): unknown };
  prompt(questions: Question[]): Promise<Record<string, unknown>>;
  /** A stand-in has this, and loads Yeoman's own adapter when there is a question to ask. */
  load?(): Promise<Adapter>;
}

/** Yeoman wraps the adapter that has the streams in one that queues its work. */
function partOf(adapter: Adapter, name: 'stdin' | 'stdout' | 'promptModule'): unknown {
  return Reflect.get(Reflect.get(adapter, 'actualAdapter') ?? adapter, name);
}

/** Talks to the user through the environment's adapter. */
export class Terminal {
  readonly #adapter: Adapter;

  constructor(adapter: Adapter) {
    this.#adapter = adapter;
  }

  /** An adapter without streams (an editor's, a test's) has its own way to get answers. */
  get interactive(): boolean {
    return this.#isTerminal('stdin') ?? true;
  }

  /** Whether the user would also see a question, which is not so when the output goes to a pipe or a file. */
  get showsQuestions(): boolean {
    return this.interactive && this.#isTerminal('stdout') !== false;
  }

  /** Whether the answers come from a real terminal, and not from an editor or a test. */
  get hasKeyboard(): boolean {
    return partOf(this.#adapter, 'stdin') instanceof ReadStream;
  }

  /** Yeoman's logger writes to standard error; results belong on standard output. */
  print(text: string): void {
    const console: unknown = Reflect.get(this.#adapter.log, 'console');
    if (console && console instanceof Console) console.log('%s', text);
    else this.warn(text);
  }

  warn(text: string): void {
    this.#adapter.log.write('%s\n', text);
  }

  get hasColour(): boolean {
    return (
      this.#isTerminal('stdout') === true &&
      !process.env.NO_COLOR &&
      !process.argv.includes('--no-color')
    );
  }

  paint(colour: Colour, text: string): string {
    return this.hasColour ? styleText(colour, text) : text;
  }

  async ask(name: string, message: string): Promise<string> {
    return String((await this.prompt({ type: 'input', name, message })) ?? '').trim();
  }

  /** Asks one question. Ctrl-C and Ctrl-D throw a `Refusal`. */
  async prompt(question: Question): Promise<unknown> {
    const adapter = (await this.#adapter.load?.()) ?? this.#adapter;
    const [input, inquirer] = [partOf(adapter, 'stdin'), partOf(adapter, 'promptModule')];
    // On Ctrl-C, the adapter's own `prompt` would end the whole run with Inquirer's message.
    const answers =
      input instanceof ReadStream && typeof inquirer === 'function'
        ? await answersOrStop(inquirer([question]), input, question.type === 'input')
        : await adapter.prompt([question]);
    return answers[question.name];
  }

  #isTerminal(name: 'stdin' | 'stdout'): boolean | undefined {
    const stream = partOf(this.#adapter, name);
    return stream instanceof Object ? Reflect.get(stream, 'isTTY') === true : undefined;
  }
}
