import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { addCode, addSorted, presenceOf } from '../../../generators/core/syntax/edits.ts';
import { parseSource } from '../../../generators/core/syntax/source.ts';
import { newApp } from '../../support/project.ts';

const ROUTES = 'config/routes.ts';
const LAYOUT = 'app/views/layouts/application.tsx';

describe('status', () => {
  const scaffolds = (names) => names.split(' ').map((name) => `scaffold ${name} title`);
  const stateOf = (output, path) => new RegExp(`(\\w+) {2}${path}`).exec(output)[1];

  it("tells the routes and links that generators added from the user's changes to them", async () => {
    const app = await newApp(
      ...scaffolds('Pear Apple Quince'),
      'controller pages home about',
      ...scaffolds('Fig'),
    );
    const states = async () => {
      const output = await app.generate('status');
      return [stateOf(output, ROUTES), stateOf(output, LAYOUT)];
    };
    assert.deepEqual(await states(), ['untouched', 'untouched']);
    app.edit(ROUTES, (text) => text.replace("'/figs'", "'/fruit'"));
    app.edit(LAYOUT, (text) => text.replace(/(.*\/apples.*\n)(.*\/figs.*\n)/, '$2$1'));
    assert.deepEqual(await states(), ['edited', 'edited']);
  });

  it('parses the routes as often for many scaffolds as for few', async () => {
    const parser = createRequire(import.meta.url)('@babel/parser');
    const { parse } = parser;
    const countParses = async (app) => {
      let count = 0;
      parser.parse = (text, options) => {
        if (text.includes('export default routes(')) count += 1;
        return parse(text, options);
      };
      await app.generate('status').finally(() => Object.assign(parser, { parse }));
      return count;
    };
    const app = await newApp(...scaffolds('Pear Apple'));
    const few = await countParses(app);
    await app.generate(...scaffolds('Quince Fig Lime'));
    assert.ok(few > 0);
    assert.equal(await countParses(app), few);
  });

  it('gets the same text from adding routes at once as from adding them in turn', () => {
    const place = { call: 'routes' };
    const start = `import { Front } from '#app/front.ts';
import { routes } from '#railsish';

export default routes((r) => {
  r.root(Front, 'show'); // the front
  r.resources('/m', Front);
});
`;
    const styles = [
      start,
      start.replaceAll('\n', '\r\n'),
      start.replaceAll("'", '"').replaceAll(';', ''),
    ];
    const letter = fc.constantFrom(...'abgmz');
    const edit = fc.tuple(letter, letter, fc.boolean()).map(([path, module, isLong]) => {
      const name = `C${module}${path}`;
      return {
        place,
        isSorted: true,
        code: isLong
          ? `r.group('/${path}', ${name}, (r) => {\n  r.pages('a', 'b');\n});`
          : `r.resources('/${path}', ${name});`,
        imports: [{ name, from: `#app/${module}.ts` }],
      };
    });
    const inTurn = (text, each) => {
      const source = parseSource(text, ROUTES);
      return presenceOf(source, each) === 'absent' ? addCode(source, each) : text;
    };
    fc.assert(
      fc.property(fc.constantFrom(...styles), fc.array(edit), (text, edits) => {
        assert.equal(
          addSorted(parseSource(text, ROUTES), place, edits),
          edits.reduce(inTurn, text),
        );
      }),
      { seed: 1 },
    );
  });
});
