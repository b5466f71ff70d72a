import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { appPath, settings } from '../../../../runtime/src/kernel/settings.ts';
import { parseOptions } from '../../../../runtime/src/tasks/tests/options.ts';
import { Project } from '../../../support/project.ts';

const FILES = ['test/unit/blog_post_test', 'test/unit/post_test'];
const find = (wanted) =>
  FILES.filter(
    (file) =>
      wanted.length === 0 || wanted.some((part) => file.includes(part.replace(/^\.\/|\.ts$/g, ''))),
  );
const parsed = (...words) => parseOptions(words, find);

describe('the words after npm test', () => {
  it('name a line of a file, however an editor or a stack trace spells that', () => {
    const path = 'test/unit/post_test.ts';
    for (const file of [
      path,
      `./${path}`,
      'post_test',
      appPath(path),
      pathToFileURL(appPath(path)),
    ])
      for (const ending of [':12', ':12:5']) {
        const { files, places } = parsed(file + ending);
        assert.deepEqual([files, places], [[], [{ module: 'test/unit/post_test', line: 12 }]]);
      }
  });

  it('name a file of an app that is reached through a link', () => {
    const [app, outside, { root }] = [new Project(), new Project(), settings];
    app.write('test/unit/post_test.ts', '');
    symlinkSync(app.root, outside.path('link'));
    settings.root = app.root;
    try {
      const { places } = parsed(outside.path('link/test/unit/post_test.ts:3'));
      assert.deepEqual(places, [{ module: 'test/unit/post_test', line: 3 }]);
    } finally {
      settings.root = root;
    }
  });

  it('give patterns in both spellings, for all files unless some are named', () => {
    const { files, patterns } = parsed('--test-name-pattern=a=b', '--test-name-pattern', '/c:1/gi');
    assert.deepEqual([files, patterns], [FILES, [/a=b/, /c:1/i]]);
    assert.deepEqual(parsed('--test-name-pattern', 'a', 'blog').files, [FILES[0]]);
  });

  for (const [words, message] of [
    ['--wach', /There is no flag --wach\. .*--watch and --coverage/],
    ['--watch -x', /There is no flag -x/],
    ['--test-name-pattern', /needs a value/],
    ['--test-name-pattern --watch', /needs a value/],
    ['--test-name-pattern=(', /takes a regular expression.*Unterminated group/s],
    ['post_test.ts:0', /is not FILE:LINE/],
    ['post_test.ts:x', /is not FILE:LINE/],
    [
      'post:3',
      /needs one file, but post matches: test\/unit\/blog_post_test, test\/unit\/post_test/,
    ],
  ])
    it(`are refused if they are ${words}`, () => {
      assert.throws(() => parsed(...words.split(' ')), message);
    });
});
