import assert from 'node:assert/strict';

/** The servers that are written by hand neither mask the form's token nor hash the stylesheet. */
export function assertSamePage(byHand, ours) {
  const comparable = (html) =>
    html
      .replace(/(name="_csrf" value=")[\w-]+/g, '$1')
      .replace(/\/_assets\/application-\w+\.css/, '/application.css');
  assert.equal(comparable(byHand), comparable(ours));
}
