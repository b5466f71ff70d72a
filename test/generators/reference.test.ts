import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { entryAt, publicEntries } from '../../scripts/reference/entries.ts';
import { findTypeErrors, findUndocumented } from '../../scripts/reference/examples.ts';
import { markdownOf } from '../../scripts/reference/markdown.ts';
import { REPOSITORY } from '../../scripts/reference/modules.ts';
import { outlineOf } from '../../scripts/reference/outline.ts';

describe('the API reference', function () {
  this.timeout(180_000);
  const FOLDER = join(REPOSITORY, 'docs/reference');
  const flawedEntry = () => entryAt('greetings', 'test/samples/doc-comments/index.ts');
  const isFlawed = (problem) => problem.startsWith('test/samples/doc-comments/');
  const withoutPlace = (problem) => problem.replace(/^\S+ /, '');

  it('is up to date', () => {
    const files = markdownOf(outlineOf(publicEntries()));
    const advice = 'docs/reference is out of date. Run: npm run reference';
    assert.deepEqual(fs.readdirSync(FOLDER).sort(), [...files.keys()].sort(), advice);
    for (const [name, text] of files)
      assert.equal(fs.readFileSync(join(FOLDER, name), 'utf8'), text, advice);
  });

  it('has a description of every export, and an example that uses it', () => {
    assert.deepEqual(findUndocumented(outlineOf(publicEntries())), []);
  });

  it('reports a missing description, and an example that is malformed or beside the point', () => {
    assert.deepEqual(findUndocumented(outlineOf([flawedEntry()])).map(withoutPlace), [
      'unfenced: @example must be followed by one ts or tsx block only',
      'silent: has no description',
      'unfenced: has no @example that uses it',
      'unused: has no @example that uses it',
    ]);
  });

  it('lists the options of a function, with inherited ones and without internal ones', () => {
    const page = markdownOf(outlineOf([flawedEntry()])).get('greetings.md');
    assert.match(page, /^import \{ welcome \} from 'greetings';$/m);
    assert.match(page, /^function welcome\(options: GreetingOptions\): string/m);
    assert.match(page, /^- `name: string`: Who is greeted\.\n- `loud\?: boolean`: Adds an/m);
    assert.doesNotMatch(page, /trace/);
  });

  describe('compiles its examples, and', () => {
    let errors = [];
    before(() => {
      errors = findTypeErrors(outlineOf([...publicEntries(), flawedEntry()]));
    });

    it('finds no type error in those of the public API', () => {
      assert.deepEqual(
        errors.filter((error) => !isFlawed(error)),
        [],
      );
    });

    it('names the export and the line of an example that has one', () => {
      const found = errors.filter(isFlawed).map(withoutPlace);
      assert.equal(found.length, 1, found.join('\n'));
      assert.match(found[0], /^mistyped: line 2 of its example: .*'titel' does not exist/);
    });
  });
});
