import { NPM_INSTALL, run } from './installation.ts';
import { Project, REPOSITORY } from './project.ts';

/** What users may have made apps with. Add a commit here for each release. */
export const RELEASES = {
  'the first that had update': '96f8088',
  'ledger format 1': '4eadba5',
};
export const LAST_RELEASE = Object.values(RELEASES).at(-1);

/** An app that the generators of `commit` made, with the packages that it asks for. */
export function appOfRelease(commit, ...commands) {
  const old = new Project().linkPackages();
  run('sh', ['-c', 'git archive "$0" | tar -x -C "$1"', commit, old.root], { cwd: REPOSITORY });
  const parent = new Project();
  const app = new Project(parent.path('blog'));
  old.write(
    'make.ts',
    `import { Project } from './test/support/project.ts';
    await new Project(${JSON.stringify(parent.root)}).generate('app blog --skip-install --skip-git');
    await new Project(${JSON.stringify(app.root)}).generate(...${JSON.stringify(commands)});`,
  );
  run(process.execPath, ['--import', 'tsx', 'make.ts'], { cwd: old.root });
  run('npm', NPM_INSTALL, { cwd: app.root });
  return app;
}
