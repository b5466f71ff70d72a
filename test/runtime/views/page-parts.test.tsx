/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { Controller, Form, NavLink, routes } from '#railsish';
import { Browser } from '#railsish/testing';
import { useTables } from '../../support/runtime.ts';

async function htmlOf(View, url = '/') {
  class Pages extends Controller {
    show() {
      return this.render(View, {}, { layout: false });
    }
  }
  const router = routes((r) => r.get(url.split('?')[0], Pages, 'show'));
  const { body } = await new Browser(router).get(url);
  return body.replace(/value="[\w-]{115}"/, 'value="token"');
}

describe('the parts of a page', () => {
  useTables();

  it('gives a form the attributes that were asked for, as text', async () => {
    const token =
      '<input type="hidden" name="_csrf" value="token"/><input type="hidden" name="_once" value="1"/>';
    assert.equal(
      await htmlOf(() => <Form action="/a">{'<i>'}</Form>),
      `<form method="post" action="/a">${token}&lt;i></form>`,
    );
    const Full = () => (
      <Form action='/a"' id='"b' class='c"' multipart>
        <b>{'<i>'}</b>&amp;
      </Form>
    );
    assert.equal(
      await htmlOf(Full, '/?ret=/d%22'),
      `<form method="post" action="/a&quot;" id="&quot;b" class="c&quot;" enctype="multipart/form-data">${token}<input type="hidden" name="ret" value="/d&quot;"/><b>&lt;i></b>&amp;</form>`,
    );
  });

  for (const [href, url, isCurrent] of [
    ['/posts', '/posts', true],
    ['/posts', '/posts?page=2', true],
    ['/posts', '/posts/7', true],
    ['/posts', '/postscripts', false],
    ['/posts', '/?ret=/posts', false],
    ['/', '/?page=2', true],
    ['/', '/posts', false],
  ])
    it(`${isCurrent ? 'marks' : 'does not mark'} a link to ${href} on ${url}`, async () => {
      const html = await htmlOf(() => <NavLink href={href}>Go</NavLink>, url);
      assert.match(html, /^<a class="nav-link"/);
      assert.equal(html.includes('aria-current="page"'), isCurrent);
    });
});
