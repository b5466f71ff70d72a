import { Console } from 'node:console';
import { styleText } from 'node:util';

export type Colour = 'green' | 'yellow' | 'red' | 'cyan' | 'blue' | 'bold' | 'dim';

/** What is used of a Yeoman environment's adapter. */
export interface Adapter {
  log: { write(format: string, text: string): unknown };
  prompt(
    questions: { type: 'input'; name: string; message: string }[],
  ): Promise<Record<string, unknown>>;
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
    const answers = await this.#adapter.prompt([{ type: 'input', name, message }]);
    return String(answers[name] ?? '').trim();
  }

  #isTerminal(name: 'stdin' | 'stdout'): boolean | undefined {
    const stream: unknown = Reflect.get(
      Reflect.get(this.#adapter, 'actualAdapter') ?? this.#adapter,
      name,
    );
    return stream instanceof Object ? Reflect.get(stream, 'isTTY') === true : undefined;
  }
}
