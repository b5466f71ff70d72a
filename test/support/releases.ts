import fs from 'node:fs';
import { join } from 'node:path';
import { NPM_INSTALL, run } from './installation.ts';
import { Project, REPOSITORY } from './project.ts';

/** What users may have made apps with. Add a commit here for each release. */
export const RELEASES = {
  'the first that had update': '96f8088',
  'ledger format 1': '4eadba5',
  'the first with jobs, an API and CSV': '7ecbe2f',
};
/** The benchmarks run this release beside the current code, to show whether a change has made it slower. */
export const MEASURED_RELEASE = '7ecbe2f';

const sources = new Map();

function sourceOf(commit) {
  if (!sources.has(commit)) {
    const source = new Project();
    fs.symlinkSync(join(REPOSITORY, 'node_modules'), source.path('node_modules'));
    run('sh', ['-c', 'git archive "$0" | tar -x -C "$1"', commit, source.root], {
      cwd: REPOSITORY,
    });
    sources.set(commit, source);
  }
  return sources.get(commit);
}

/** An app that the generators of `commit` made. A first command `app blog …` gives it flags. */
export function filesOfRelease(commit, ...commands) {
  const old = sourceOf(commit);
  const start = commands[0]?.startsWith('app blog') ? commands.shift() : 'app blog';
  const parent = new Project();
  const app = new Project(parent.path('blog'));
  old.write(
    'make.ts',
    `import { Project } from './test/support/project.ts';
    await new Project(${JSON.stringify(parent.root)}).generate(${JSON.stringify(`${start} --skip-install --skip-git`)});
    await new Project(${JSON.stringify(app.root)}).generate(...${JSON.stringify(commands)});`,
  );
  run(process.execPath, ['--import', 'tsx', 'make.ts'], { cwd: old.root });
  return app;
}

/** The same, with the packages that it asks for. */
export function appOfRelease(commit, ...commands) {
  const app = filesOfRelease(commit, ...commands);
  run('npm', NPM_INSTALL, { cwd: app.root });
  return app;
}
