import { installed, run } from '../support/installation.ts';
import { newApp } from '../support/project.ts';
import { report, sideBySide } from './measure.ts';

/** The user and system time of a command and its children, as the shell counts it. */
function cpuSeconds(app, command) {
  const script = `TIMEFORMAT='%U %S'; { time ${command} >/dev/null; } 2>&1`;
  const output = run('bash', ['-c', script], {
    cwd: app.root,
    env: { ...process.env, ...installed().env, LC_ALL: 'C' },
  });
  const [user, system] = output.trim().split('\n').at(-1).split(' ').map(Number);
  return user + system;
}

export default async function benchStatus() {
  const app = await newApp();
  let made = 0;
  for (const count of [10, 100]) {
    for (; made < count; made += 1)
      await app.generate(`scaffold Thing${made}x title:string body:text`);
    const contenders = ['status', 'update --pretend'].map((words) => [
      words,
      () => cpuSeconds(app, `railsish ${words}`),
    ]);
    report(
      `CPU time with ${count} scaffolds`,
      's',
      await sideBySide(Object.fromEntries(contenders), 5),
    );
  }
}
