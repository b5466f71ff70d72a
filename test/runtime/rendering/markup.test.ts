import assert from 'node:assert/strict';
import fc from 'fast-check';
import { h } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { markup } from '../../../runtime/src/rendering/markup.ts';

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

  it('escapes each text once, however templates, lists and components are nested', () => {
    const same = (value) => [value, value];
    const Emphasis = ({ children }) => h('em', null, children);
    const { pair } = fc.letrec((tie) => ({
      pair: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('<i>&amp;"', '', 7, null, true, { toString: () => '<i>' }).map(same),
        fc
          .array(tie('pair'), { maxLength: 3 })
          .map((all) => [0, 1].map((side) => all.map((each) => each[side]))),
        tie('pair').map((sides) => sides.map((side) => h(Emphasis, null, side))),
        fc
          .tuple(tie('pair'), tie('pair'))
          .map(([first, second]) => [
            markup`<p>${first[0]}-${second[0]}</p>`,
            h('p', null, first[1], '-', second[1]),
          ]),
      ),
    }));
    fc.assert(
      fc.property(pair, ([ours, plain]) =>
        assert.equal(
          renderToString(markup`<div>${ours}</div>`),
          renderToString(h('div', null, plain)),
        ),
      ),
      { seed: 15, numRuns: 500 },
    );
  });
});
