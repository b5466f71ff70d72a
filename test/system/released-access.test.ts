import assert from 'node:assert/strict';
import { filesOfRelease } from '../support/releases.ts';

const NESTED = [
  'basic-auth',
  'scaffold Post title',
  'scaffold Comment body --parent=Post',
  'eject comments',
];
const PRIVATE = [
  'scaffold Post --api --skip-install',
  'scaffold Note title --access=owner',
  'scaffold Jot body --parent=Note',
];

/** The statements of the scaffolds' static blocks, by file. */
function accessOf(app) {
  const files = Object.entries({
    ...app.snapshot('app/models'),
    ...app.snapshot('app/controllers'),
  });
  return files
    .filter(([path]) => /post|comment|note|jot/.test(path))
    .map(([path, text]) => [path, text.match(/this\.(before|let|assignCurrent|inherit).*/g)]);
}

describe('the access of a released app', () => {
  for (const [commit, commands] of [
    ['4eadba5', NESTED],
    ['7ecbe2f', [...NESTED, ...PRIVATE]],
  ])
    it(`of ${commit} is as it was after an update, until a scaffold is run again`, async () => {
      const app = filesOfRelease(commit, ...commands);
      app.edit('app/views/comments/list.tsx', (text) => text.replace(' brief', ''));
      const before = accessOf(app);
      await app.generate('scaffold Tag name --parent=Post', 'update --skip-install');
      assert.deepEqual(accessOf(app), before);
      assert.doesNotMatch(app.read('config/application.ts'), /trimStrings/);
      assert.match(app.read('config/routes.ts'), /'\/user\/account'/);
      assert.doesNotMatch(app.read('app/views/comments/list.tsx'), /<<<<| brief/);

      await app.generate('scaffold Comment body --parent=Post', 'update --check --skip-install');
      assert.match(app.read('app/models/comment.ts'), /inheritRowRules\('post'\)/);
      assert.match(app.read('app/controllers/comments_controller.ts'), /filtersOf\(PostsC/);
    });
});
