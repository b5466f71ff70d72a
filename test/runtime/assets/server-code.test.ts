import assert from 'node:assert/strict';
import { precompile } from '../../../runtime/src/assets/precompile.ts';
import { appWith, restoreAppAfterwards } from '../../support/assets.ts';

const SERVER = {
  'app/models/post.ts': 'export class Post {}',
  'app/controllers/posts_controller.ts': 'export default 1;',
  'app/assets_admin/keys.ts': 'export default 1;',
  'config/keys.json': '{ "key": "secret" }',
  '.env': 'KEY=secret',
  'lib/payments.ts': 'export default 1;',
  'node_modules/driver/index.js': "require('./socket.js');",
  'node_modules/driver/socket.js': "require('net');",
};

function build(files) {
  const app = appWith({ ...SERVER, ...files });
  return precompile(app.path('out'));
}

describe('server code in a bundle', () => {
  restoreAppAfterwards();

  for (const [code, chain] of [
    ["import '#railsish';", '#railsish'],
    ["import 'railsish/jobs';", 'railsish/jobs'],
    ["export { Post } from '#app/models/post.ts';", 'app/models/post.ts'],
    ["import('../../controllers/posts_controller.ts');", 'app/controllers/posts_controller.ts'],
    ["import '../../assets_admin/keys.ts';", 'app/assets_admin/keys.ts'],
    ["export { default } from '../../../config/keys.json';", 'config/keys.json'],
    ["import '../../../lib/payments.ts';", 'lib/payments.ts'],
    ["export { default } from '../../../.env' with { type: 'text' };", '.env'],
    ["import 'node:fs';", 'node:fs'],
    ["import 'driver';", 'node_modules/driver/index.js → node_modules/driver/socket.js → net'],
  ])
    it(`is an error with its chain of imports: ${code}`, async () => {
      const files = {
        'app/islands/cart.tsx': "import '#app/assets/lib/price.ts';",
        'app/assets/lib/price.ts': code,
      };
      await assert.rejects(build(files), ({ message }) => {
        assert.ok(message.includes(`${chain.split(' ').at(-1)} is server code`), message);
        const whole = `Imports: app/islands/cart.tsx → app/assets/lib/price.ts → ${chain}\n`;
        assert.ok(message.includes(whole), message);
        assert.match(message, /as props.*"import type"/);
        return true;
      });
    });

  it('is found in a script too, and behind files that import each other', async () => {
    const files = {
      'app/assets/application.ts': "import './lib/a.ts';",
      'app/assets/lib/a.ts': "import './b.ts';",
      'app/assets/lib/b.ts': "import './a.ts'; import '../application.ts'; import '#railsish';",
    };
    await assert.rejects(
      build(files),
      /Imports: \S+application.ts → \S+a.ts → \S+b.ts → #railsish/,
    );
  });

  it("is no error for a type, or for a browser's package with the name of a Node module", async () => {
    const { bundles } = await build({
      'app/assets/application.ts': `import type { Post } from '#app/models/post.ts';
        import 'events';
        import '../../vendor/chart.js';
        export const posts: Post[] = [];`,
      'node_modules/events/index.js': 'alert(1);',
      'vendor/chart.js': 'alert(2);',
    });
    assert.equal(bundles.get('application').scripts.length, 1);
  });
});
