import assert from 'node:assert/strict';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { mock } from 'node:test';
import { FileSet, filesUnder } from '../../../runtime/src/kernel/tooling/file_set.ts';
import { Project } from '../../support/project.ts';

describe('a set of files', () => {
  let folder = new Project();
  let files = new FileSet(() => []);

  beforeEach(() => {
    folder = new Project();
    folder.write('a/one.ts', '1');
    files = new FileSet(() => filesUnder(folder.root));
  });

  afterEach(() => {
    mock.restoreAll();
    syncBuiltinESMExports();
  });

  it('tells once of a file that is edited, added, renamed or removed', () => {
    for (const change of [
      () => folder.write('a/one.ts', '2'),
      () => folder.write('b/c/two.ts', ''),
      () => fs.renameSync(folder.path('a/one.ts'), folder.path('a/uno.ts')),
      () => folder.remove('b'),
    ]) {
      change();
      assert.deepEqual(
        [files.hasChanged(), files.takeChange(), files.takeChange()],
        [true, true, false],
      );
    }
  });

  it('sees a second write that leaves the size and the times as they were', () => {
    const stats = fs.statSync(folder.path('a/one.ts'));
    mock.method(fs, 'statSync', () => stats);
    syncBuiltinESMExports();
    folder.write('a/one.ts', '2');
    assert.equal(files.takeChange(), true);
  });

  it('sees an edit of an old file, also one that keeps its time', () => {
    const later = Date.now() + 60_000;
    mock.method(Date, 'now', () => later);
    assert.equal(files.takeChange(), false);
    const { atime, mtime } = fs.statSync(folder.path('a/one.ts'));
    folder.write('a/one.ts', '22');
    fs.utimesSync(folder.path('a/one.ts'), atime, mtime);
    assert.equal(files.takeChange(), true);
  });

  it("passes over editors' files, packages and links that lead nowhere", () => {
    for (const path of ['a/.one.ts.swp', 'a/one.ts~', 'a/#one.ts#', 'a/node_modules/x/index.js'])
      folder.write(path, '');
    fs.symlinkSync('nowhere', folder.path('a/broken.ts'));
    assert.equal(files.takeChange(), false);
  });
});
