import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { parse } from '@babel/parser';
import { traverseFast } from '@babel/types';
import { lastLineOfCall } from '../../../../runtime/src/tasks/tests/call_extent.ts';
import { REPOSITORY } from '../../../support/project.ts';

describe('the end of a call', () => {
  for (const inside of [
    `')' + ")" + '\\')'`,
    '// )',
    '/* )\n) */',
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source code
    '`)\n${f({ a: `)${1}` })} \\` ) $`',
    "x = /[/)']\\)/.test(a)",
    'f(a / 2) / (b / 2)',
    "<p>It's {f(<b>a</b>)}<br /></p>",
  ])
    it(`is not misled by ${JSON.stringify(inside)}`, () => {
      const source = `a(); it('a', () => {\n${inside}\n});\nit('b', () => {});`;
      assert.equal(lastLineOfCall(source, 1, 6), source.split('\n').length - 1);
    });

  it("is where Babel finds it, for each of this repository's tests", () => {
    const folder = join(REPOSITORY, 'test');
    const files = fs
      .readdirSync(folder, { recursive: true })
      .filter((file) => /\.test\.tsx?$/.test(file));
    let count = 0;
    for (const file of files) {
      const source = fs.readFileSync(join(folder, file), 'utf8');
      const plugins = file.endsWith('x') ? ['typescript', 'jsx'] : ['typescript'];
      traverseFast(parse(source, { sourceType: 'module', plugins }), ({ callee, loc }) => {
        if (!['it', 'describe'].includes(callee?.name)) return;
        const { line, column } = loc.start;
        assert.equal(lastLineOfCall(source, line, column + 1), loc.end.line, `${file}:${line}`);
        count += 1;
      });
    }
    assert.ok(count > 500);
  });
});
