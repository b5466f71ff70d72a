import assert from 'node:assert/strict';
import fc from 'fast-check';
import { h } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { markup } from '../../templates/app/lib/railsish/rendering/markup.ts';

describe('markup', () => {
  it('gives what JSX would, whatever the values hold', () => {
    const text = fc.string({ unit: fc.constantFrom(...'<>&"\' =/aé😀'), minLength: 1 });
    fc.assert(
      fc.property(text, text, (title, content) => {
        const children = () => [content, [h('b', null, content), false], null, 0];
        assert.equal(
          renderToString(markup`<p title="${title}">${content}${children()}</p>`),
          renderToString(h('p', { title }, content, children())),
        );
      }),
      { seed: 15 },
    );
  });
});
