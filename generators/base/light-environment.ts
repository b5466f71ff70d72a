import { Console } from 'node:console';
import { format } from 'node:util';
import { create as createStore } from 'mem-fs';
import YeomanGenerator from 'yeoman-generator';
import type { Environment } from './environment.ts';
import { importEnvironment } from './import-environment.ts';

type Task = () => unknown;

let realAdapter: Promise<Environment['adapter']> | undefined;

function loadAdapter(): Promise<Environment['adapter']> {
  realAdapter ??= importEnvironment().then(({ createEnv }) => createEnv().adapter);
  return realAdapter;
}

/**
 * As much of a Yeoman environment as the built-in generators use. Loading the real one takes ten
 * times as long as a run; it is loaded only for a prompt, or for a generator that is not ours.
 */
class LightEnvironment {
  readonly cwd = process.cwd();
  readonly sharedFs = createStore().setMaxListeners(0);
  readonly adapter = {
    stdin: process.stdin,
    stdout: process.stdout,
    log: {
      console: new Console(process.stdout),
      write: (...parts: unknown[]) => process.stderr.write(format(...parts)),
    },
    prompt: async (questions: never) => (await loadAdapter()).prompt(questions),
    load: loadAdapter,
  };
  readonly #queues = new Map(YeomanGenerator.queues.map((name): [string, Task[]] => [name, []]));
  #root: unknown;

  getVersion(): undefined {}
  getGeneratorMeta(): undefined {}

  rootGenerator(): unknown {
    return this.#root;
  }

  queueTask(priority: string, task: Task): void {
    this.#queues.get(priority)?.push(task);
  }

  async runGenerator(generator: YeomanGenerator): Promise<void> {
    this.#root = generator;
    await generator.queueTasks();
    for (const tasks of this.#queues.values()) for (const task of tasks) await task();
  }
}

/** An environment with files of its own in memory, that prints nothing and has nobody to ask. */
export function trialEnvironment(real: Environment): Environment;
export function trialEnvironment(real: Environment): object {
  const log = (): void => {};
  return Object.assign(new LightEnvironment(), {
    isTrial: true,
    cwd: real.cwd,
    getGeneratorMeta: (name: string) => real.getGeneratorMeta(name),
    adapter: {
      stdin: { isTTY: false },
      log: Object.assign(log, { write: log }),
      prompt: () => Promise.reject(new Error('A trial run cannot ask questions.')),
    },
  });
}

export function isTrial(env: Environment): boolean {
  return 'isTrial' in env;
}

export function lightEnvironment(): Environment;
export function lightEnvironment(): object {
  return new LightEnvironment();
}
