import { Console } from 'node:console';
import { format } from 'node:util';
import { create as createStore } from 'mem-fs';
import YeomanGenerator from 'yeoman-generator';
import type { Environment } from './environment.ts';
import { importEnvironment } from './import-environment.ts';

type Task = () => unknown;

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
    prompt: async (questions: never) =>
      (await importEnvironment()).createEnv().adapter.prompt(questions),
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

export function lightEnvironment(): Environment;
export function lightEnvironment(): object {
  return new LightEnvironment();
}
