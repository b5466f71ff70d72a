import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { newApp, REPOSITORY } from '../support/project.ts';

/** After a change that you meant, run: UPDATE_SNAPSHOTS=1 npm test */
function assertSnapshot(name, text) {
  const file = join(REPOSITORY, 'test/snapshots', name);
  if (process.env.UPDATE_SNAPSHOTS) fs.writeFileSync(file, text);
  assert.equal(text, fs.readFileSync(file, 'utf8'));
}

function exportedNames(path) {
  const text = fs.readFileSync(join(REPOSITORY, path), 'utf8');
  const names = [
    ...text.matchAll(/^export (?:type )?\{([^}]*)\}|^export (?:async function|interface) (\w+)/gm),
  ].flatMap(([, list, one]) => one ?? list.split(','));
  return `# ${path}\n${names
    .map((name) => name.replace(/\btype |\w+ as /g, '').trim())
    .filter(Boolean)
    .sort()
    .join('\n')}\n`;
}

describe('the snapshots', () => {
  it('show what is exported', () => {
    const paths = [
      'generators/api.ts',
      'generators/testing.ts',
      'runtime/src/index.ts',
      'runtime/src/extend.ts',
      'runtime/src/testing.ts',
      ...['api', 'bulk', 'csv', 'history', 'jobs', 'sample', 'summary', 'trash'].map(
        (part) => `runtime/src/parts/${part}/index.ts`,
      ),
    ];
    assertSnapshot('api.txt', paths.map(exportedNames).join('\n'));
  });

  it('show what generators render into an app', async () => {
    const app = await newApp();
    const before = app.snapshot();
    await app.generate(
      'scaffold Post title:string! price:decimal{8.2} status:enum:draft:live cover:attachment',
      'scaffold Comment body:text! --parent=Post',
      'migration AddBodyToPosts body:text',
      'eject comments',
      'controller admin/pages home',
      'mailer orders receipt',
      'concern titled',
      'island Counter',
      'job Report year:integer! --skip-install',
    );
    const paths = Object.entries(app.snapshot()).filter(
      ([path, entry]) => entry !== before[path] && /^(?!lib).*\.tsx?$/.test(path),
    );
    assertSnapshot(
      'app.txt',
      paths
        .map(([path]) => `==> ${path.replace(/\d{14}/, 'TIMESTAMP')}\n${app.read(path)}`)
        .join('\n'),
    );
  });
});
