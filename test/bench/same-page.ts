import assert from 'node:assert/strict';

/** The servers that are written by hand do not mask the form's token, hash the stylesheet or have the script. */
export function assertSamePage(byHand, ours) {
  const comparable = (html) =>
    html
      .replace(/(name="_csrf" value=")[\w-]+/g, '$1')
      .replace(/\/_assets\/application-\w+\.css/, '/application.css')
      .replace(/<script type="module" src="\/_assets\/railsish\/[^>]+><\/script>/, '');
  assert.equal(comparable(byHand), comparable(ours));
}
