import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { stopRequested } from '../../kernel/serving.ts';
import { appPath } from '../../kernel/settings.ts';
import { FileSet, filesUnder } from '../../kernel/tooling/file_set.ts';
import { rerunWithout } from './child.ts';

const FOLDERS = ['app', 'config', 'db', 'lib', 'test'];
/** Not any file, since a test that writes one would start itself again. */
const CODE = /\.([cm]?[jt]sx?|json|ejs)$/;
const POLL_MS = 200;

/** Runs the tests, and again after each change, until it is stopped. Each run has a new process, and so the new code. */
export async function watchTests(words: readonly string[]): Promise<void> {
  let isStopped = false;
  stopRequested().then(() => {
    isStopped = true;
  });
  const files = new FileSet(() =>
    FOLDERS.flatMap((folder) => filesUnder(appPath(folder))).filter((path) => CODE.test(path)),
  );
  while (!isStopped) {
    const run = rerunWithout('--watch', words);
    const ended = once(run, 'exit').then(() => {
      if (!run.killed && !isStopped) console.log('\nWaiting for changes. Ctrl-C stops.');
    });
    while (!isStopped && !files.takeChange()) await setTimeout(POLL_MS);
    run.kill();
    // A test in an endless loop never gets to handle the signal.
    await Promise.race([ended, setTimeout(1000, undefined, { ref: false })]);
    run.kill('SIGKILL');
    await ended;
    // An editor's save, or a generator's run, is many changes.
    do await setTimeout(POLL_MS / 2);
    while (files.takeChange());
    if (!isStopped) console.log('\nThe code has changed.\n');
  }
}
