import assert from 'node:assert/strict';
import { LONGEST_CELL, Manual } from '../support/manual.ts';
import { Project, REPOSITORY } from '../support/project.ts';

describe('the manual', () => {
  const manual = new Manual(REPOSITORY);

  it('has a file or heading for every relative link and picture', () => {
    assert.deepEqual(manual.brokenLinks(), []);
  });

  it(`has no table cell of more than ${LONGEST_CELL} characters`, () => {
    assert.deepEqual(manual.longCells(), []);
  });

  it('has no page that cannot be reached by links from the README', () => {
    assert.deepEqual(manual.unreachablePages(), []);
  });
});

describe('the checks of the manual', () => {
  function manualOf(pages: Record<string, string[]>): Manual {
    const folder = new Project();
    for (const [path, lines] of Object.entries(pages)) folder.write(path, lines.join('\n'));
    return new Manual(folder.root);
  }

  it('find a missing page, picture and heading', () => {
    const manual = manualOf({
      'README.md': [
        '[text over',
        'two lines](docs/gone.md)',
        '[![picture](gone.png)](docs/a.md)',
        '[`code`](docs/a.md#gone)',
        '[label]: docs/lost.md',
        '<img alt="" src="lost.png">',
      ],
      'docs/a.md': ['```sh', '# comment', '```', '[here](#comment) [up](README.md)'],
    });
    assert.deepEqual(manual.brokenLinks(), [
      'README.md:1: docs/gone.md leads to no file',
      'README.md:3: gone.png leads to no file',
      'README.md:4: docs/a.md#gone leads to no heading',
      'README.md:5: docs/lost.md leads to no file',
      'README.md:6: lost.png leads to no file',
      'docs/a.md:4: #comment leads to no heading',
      'docs/a.md:4: README.md leads to no file',
    ]);
  });

  it("accept GitHub's anchors, and ignore code and other sites", () => {
    const manual = manualOf({
      'README.md': [
        '[a](docs/a.md#the-table-sent_forms) [b](docs/a.md#scaffold---access)',
        '[c](docs/a.md#a-records-form) [d](docs/a.md#limits-1) [e](https://example.com/gone.md)',
        '`calls[0](gone)`',
        '```ts',
        'calls[0](gone);',
        '```',
      ],
      'docs/a.md': [
        '# The table `sent_forms`',
        '## `scaffold --access`',
        "## A record's `<Form>`",
        '## Limits',
        '### Limits',
        '[up](../README.md)',
      ],
    });
    assert.deepEqual(manual.brokenLinks(), []);
  });

  it('measure a cell by the text that a reader sees', () => {
    const full = 'x'.repeat(LONGEST_CELL);
    const manual = manualOf({
      'README.md': [],
      'docs/a.md': [
        `| ${full}x | b |`,
        '| --- | --- |',
        `| [\`${full}\`](a.md) | **${full}** |`,
        `| a | \`${full}\\|x\` |`,
        '',
        `${full}x | is not in a table`,
      ],
    });
    assert.deepEqual(manual.longCells(), [
      `docs/a.md:1: a cell has ${LONGEST_CELL + 1} characters`,
      `docs/a.md:4: a cell has ${LONGEST_CELL + 2} characters`,
    ]);
  });

  it('find pages that link only to each other', () => {
    const manual = manualOf({
      'README.md': ['[a](docs/a.md)'],
      'docs/a.md': ['[b](deep/b.md#top)'],
      'docs/deep/b.md': ['# Top'],
      'docs/c.md': ['[d](deep/d.md)'],
      'docs/deep/d.md': ['[c](../c.md)'],
    });
    assert.deepEqual(manual.unreachablePages(), ['docs/c.md', 'docs/deep/d.md']);
  });
});
