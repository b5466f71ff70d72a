/** @jsxRuntime automatic @jsxImportSource preact */
import assert from 'node:assert/strict';
import { createContext } from 'preact';
import { Controller, Island, model, routes, string } from '#railsish';
import { Browser } from '#railsish/testing';
import { importModule } from '../../../runtime/src/kernel/settings.ts';
import { renderPart } from '../../../runtime/src/rendering/render.tsx';
import { appWith, linkedBy, restoreAppAfterwards } from '../../support/assets.ts';
import { useTables } from '../../support/runtime.ts';

class Post extends model('posts', { title: string() }) {}

const ECHO = `/** @jsxRuntime automatic @jsxImportSource preact */
  import { useContext, useId } from 'preact/hooks';
  export const Echo = ({ value }) => <p id={useId()}>{JSON.stringify(value)}</p>;
  export const contexts = [];
  export default () => <p>{useContext(contexts[0])}</p>;`;
const URLS = ['/_assets/islands/admin/echo.css', '/_assets/islands/admin/echo.js'];

function pageOf(View, options = {}) {
  class Pages extends Controller {
    static {
      this.rescue(Error, (error, c) => c.json({ error: error.message }, 500));
    }
    show() {
      return this.render(View, {}, options);
    }
  }
  return new Browser(routes((r) => r.root(Pages, 'show'))).get('/');
}

describe('<Island>', () => {
  restoreAppAfterwards();

  useTables();
  let islands = {};
  beforeEach(async () => {
    appWith({ 'app/islands/admin/echo.tsx': ECHO });
    islands = await importModule('app/islands/admin/echo');
  });
  const Echo = ({ value }) => <Island component={islands.Echo} props={{ value }} />;

  it('renders on the server, with its props as text', async () => {
    const shared = { a: null };
    const value = ['"><script>&amp;', 1.5, true, shared, shared, { left: undefined }];
    const { body, text } = await pageOf(() => <Echo value={value} />);
    const [, props] = /<railsish-island name="admin\/echo" export="Echo" props="(.*?)"/.exec(body);
    const json = props.replaceAll('&quot;', '"').replaceAll('&lt;', '<').replaceAll('&amp;', '&');
    assert.equal(json, JSON.stringify({ value }));
    assert.match(text, /1.5,true/);
    assert.doesNotMatch(body, /<script>/);
  });

  it("links its script once, in any layout's head, and only where it is", async () => {
    const Two = () => [<Echo key="a" value={1} />, <Echo key="b" value={2} />];
    const { body } = await pageOf(Two);
    assert.deepEqual(linkedBy(body), URLS);
    assert.deepEqual(linkedBy(body.split('</head>')[0]), URLS);
    assert.deepEqual(linkedBy((await pageOf(() => 'none')).body), []);
    assert.deepEqual(linkedBy((await pageOf(() => 'none', { layout: Two })).body), URLS);
    assert.deepEqual(linkedBy((await pageOf(Two, { layout: false })).body), URLS);
    assert.deepEqual(linkedBy(await renderPart(<Two />)), URLS);
  });

  it('gives each island its own ids', async () => {
    const { body } = await pageOf(() => [1, 2, 3].map((each) => <Echo key={each} value={1} />));
    assert.equal(new Set(body.match(/<p id="[^"]+"/g)).size, 3);
  });

  it("does not see the page's contexts, as it would not in the browser", async () => {
    const Theme = createContext('default');
    islands.contexts.push(Theme);
    const { text } = await pageOf(() => (
      <Theme.Provider value="provided">
        <Island component={islands.default} />
      </Theme.Provider>
    ));
    assert.match(text, /default/);
  });

  it('refuses props that are not plain data, and says where they are', async () => {
    const circle = {};
    circle.self = circle;
    for (const [value, problem] of [
      [[{ post: Post.build({ title: 'Secret' }) }], '[0].post is an instance of Post'],
      [new Date(), ' is an instance of Date'],
      [new Map(), ' is an instance of Map'],
      [() => {}, ' is a function'],
      [{ toJSON: () => 'Secret' }, '.toJSON is a function'],
      [1n, ' is a bigint'],
      [Number.NaN, ' is NaN'],
      [[undefined], '[0] is undefined'],
      [<b key="b">Secret</b>, ' is a JSX element'],
      [circle, '.self contains itself'],
    ]) {
      const { json, body } = await pageOf(() => <Echo value={value} />);
      assert.ok(body.includes(`admin/echo cannot be sent its props: props.value${problem}.`), body);
      assert.match(json.error, /pick the fields/);
      assert.doesNotMatch(body, /Secret/);
    }
  });

  it('takes no hidden state from a record that is spread', async () => {
    const { body } = await pageOf(() => <Echo value={{ ...Post.build({ title: 'Secret' }) }} />);
    assert.doesNotMatch(body, /Secret/);
  });

  it('refuses a component from another folder', async () => {
    const Stray = () => 'stray';
    const { json } = await pageOf(() => <Island component={Stray} />);
    assert.match(json.error, /given Stray, which no file in app\/islands\/ exports/);
  });
});
