import { once } from 'node:events';
import { type FSWatcher, readdirSync, statSync, watch } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { appPath } from '../../kernel/settings.ts';
import { rerunWithout, whenStopped } from './child.ts';

const FOLDERS = ['app', 'config', 'db', 'lib', 'test'];
/** Not any file, since a test that writes one would start itself again. */
const CODE = /\.([cm]?[jt]sx?|json|ejs)$/;
const IGNORED = /^\.|^node_modules$/;
/** An editor's save, or a generator's run, is many changes. */
const SETTLE_MS = 100;

/** Each folder by itself: on Linux, Node 20's `recursive` loses a file that an editor has replaced. */
function watchTree(folder: string, onChange: (path: string) => void, into: FSWatcher[]): void {
  try {
    const folders = readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && !IGNORED.test(entry.name))
      .map(({ name }) => name);
    const watcher = watch(folder, (_event, name) => {
      if (!name || IGNORED.test(name)) return;
      const path = join(folder, name);
      const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
      if (CODE.test(name) || isFolder !== folders.includes(name)) onChange(path);
    });
    // Windows reports an error when the folder is deleted.
    into.push(watcher.on('error', () => onChange(folder)));
    for (const name of folders) watchTree(join(folder, name), onChange, into);
  } catch (error) {
    if (Object(error).code !== 'ENOENT') throw error;
  }
}

/** Resolves with the first path that changes, or with nothing once `signal` has fired. */
async function nextChange(signal: AbortSignal): Promise<string | undefined> {
  const watchers: FSWatcher[] = [];
  let stop = (): void => {};
  try {
    return await new Promise((resolve) => {
      stop = () => resolve(undefined);
      signal.addEventListener('abort', stop);
      for (const folder of FOLDERS) watchTree(appPath(folder), resolve, watchers);
    });
  } finally {
    signal.removeEventListener('abort', stop);
    for (const watcher of watchers) watcher.close();
  }
}

/** Runs the tests, and again after each change, until it is stopped. Each run has a new process, and so the new code. */
export async function watchTests(words: readonly string[]): Promise<void> {
  const stopping = new AbortController();
  whenStopped(() => stopping.abort());
  while (!stopping.signal.aborted) {
    const change = nextChange(stopping.signal);
    const run = rerunWithout('--watch', words);
    const ended = once(run, 'exit').then(() => {
      if (!run.killed && !stopping.signal.aborted)
        console.log('\nWaiting for changes. Ctrl-C stops.');
    });
    const path = await change.finally(() => run.kill());
    // A test in an endless loop never gets to handle the signal.
    await Promise.race([ended, setTimeout(1000, undefined, { ref: false })]);
    run.kill('SIGKILL');
    await ended;
    if (!path) return;
    console.log(`\n${relative(appPath(), path)} has changed.\n`);
    await setTimeout(SETTLE_MS);
  }
}
