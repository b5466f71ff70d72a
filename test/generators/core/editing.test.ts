import assert from 'node:assert/strict';
import fs from 'node:fs';
import { newApp } from '../../support/project.ts';

const ROUTES = 'config/routes.ts';

const STYLES = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'a byte-order mark': (text) => `\uFEFF${text}`,
  tabs: (text) => text.replace(/^ {2}/gm, '\t'),
  'four spaces': (text) => text.replace(/^ {2}/gm, '    '),
  'no final newline': (text) => text.trimEnd(),
  'double quotes and no semicolons': (text) => text.replaceAll("'", '"').replaceAll(';', ''),
  'another name for the router': (text) =>
    text.replace('(r)', '(router)').replaceAll(' r.', ' router.'),
  'a comment after the last route': (text) => text.replace("'show');", "'show'); // the front"),
};

describe("editing the user's files", () => {
  for (const [name, style] of Object.entries(STYLES)) {
    it(`adds a route to a file with ${name}, and takes it out again`, async () => {
      const expected = style((await newApp('controller pages home')).read(ROUTES));
      const app = await newApp();
      app.edit(ROUTES, style);
      const before = app.snapshot();

      await app.generate('controller pages home');
      assert.equal(app.read(ROUTES), expected);
      await app.generate('destroy controller pages');
      assert.deepEqual(app.snapshot(), before);
    });
  }

  for (const body of [
    '{}',
    '{\n}',
    "{ r.root(Home, 'show') }",
    '{\n  // none yet\n}',
    '{ /* none */ }',
  ]) {
    it(`gives back every byte of the body ${JSON.stringify(body)}`, async () => {
      const app = await newApp();
      app.write(ROUTES, `import {routes} from '#railsish'\nexport default routes(r => ${body})`);
      const before = app.snapshot();
      await app.generate('controller pages home about');
      assert.match(
        app.read(ROUTES),
        /r\.get\('\/pages\/home', PagesController, 'home'\)[;\s]+r\.get\('\/pages\/about'/,
      );
      await app.generate('destroy controller pages');
      assert.deepEqual(app.snapshot(), before);
    });
  }

  it('keeps the bytes of a legacy code page', async () => {
    const app = await newApp();
    const comment = Buffer.from('// caf\xe9\n', 'latin1');
    fs.appendFileSync(app.path(ROUTES), comment);
    await app.generate('controller pages home');
    assert.ok(fs.readFileSync(app.path(ROUTES)).includes(comment));
  });

  it('leaves a route that the user wrote, also on destroy, and says that its import is broken', async () => {
    const app = await newApp();
    app.edit(
      ROUTES,
      (text) =>
        `import { PagesController } from '../app/controllers/pages_controller.ts';\n${text.replace('});', '  r.get("/pages/home",\n PagesController, "home")\n});')}`,
    );
    const theirs = app.read(ROUTES);
    await app.generate('controller pages home');
    assert.equal(app.read(ROUTES), theirs);
    assert.match(
      await app.generate('destroy controller pages'),
      /config\/routes\.ts still imports app\/controllers\/pages_controller\.ts/,
    );
    await app.generate('destroy controller pages home');
    assert.equal(app.read(ROUTES), theirs);
  });

  it('does not take a comment or a string for the route', async () => {
    const route = "r.get('/pages/home', PagesController, 'home');";
    const app = await newApp();
    app.edit(ROUTES, (text) =>
      text.replace('});', `  // ${route}\n  console.log("${route}");\n});`),
    );
    await app.generate('controller pages home');
    assert.equal(
      app
        .read(ROUTES)
        .split('\n')
        .filter((line) => line === `  ${route}`).length,
      1,
    );
  });

  it('takes its route out of a file that was edited and reformatted since', async () => {
    const change = (text) =>
      STYLES['double quotes and no semicolons'](
        text.replace('});', "  r.get('/x', FrontPageController, 'show');\n});"),
      );
    const app = await newApp();
    const expected = change(app.read(ROUTES));
    await app.generate('controller pages home');
    app.edit(ROUTES, change);
    await app.generate('destroy controller pages');
    assert.equal(app.read(ROUTES), expected);
  });

  it('refuses a path that is routed elsewhere', async () => {
    const app = await newApp();
    app.edit(ROUTES, (text) =>
      text.replace('});', "  r.get('/pages/home/', FrontPageController, 'show');\n});"),
    );
    await app.refuses(
      'controller pages home',
      /GET \/pages\/home is already routed, at config\/routes\.ts:6/,
    );
  });

  for (const [name, text] of [
    ['a syntax error', 'export default routes((r) => {'],
    ['a shape that it cannot follow', 'export default routes(draw);'],
  ]) {
    it(`refuses ${name}, with the lines to add by hand`, async () => {
      const app = await newApp();
      app.write(ROUTES, text);
      await app.refuses(
        'controller pages home',
        /by hand:\n {2}import \{ PagesController.*\n {2}r\.get\('\/pages\/home'/,
      );
    });
  }
});
