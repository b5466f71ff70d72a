import assert from 'node:assert/strict';
import { newApp } from '../../support/project.ts';
import { DEV, startServer } from '../../support/server.ts';

/** Each concern's models to import, and each model's concerns. */
const CYCLES = {
  'a concern imports a model that refers to its user': [{ teamed: ['Team'] }, { Post: ['teamed'] }],
  'the model that it imports uses it too': [
    { teamed: ['Team'] },
    { Post: ['teamed'], Team: ['teamed'] },
  ],
  'no order of loading works': [
    { teamed: ['Team', 'Post'], signed: ['Post'] },
    { Post: ['teamed', 'signed'], Team: ['signed', 'teamed'] },
  ],
};

describe('import cycles through concerns', function () {
  this.timeout(120_000);

  for (const [title, [concerns, users]] of Object.entries(CYCLES))
    it(`do not keep the app from starting when ${title}`, async () => {
      const app = await newApp('model Team name', 'scaffold Post title team:references');
      for (const [name, models] of Object.entries(concerns))
        app.write(
          `app/models/concerns/${name}.ts`,
          `${models.map((each) => `import { ${each} } from '../${each.toLowerCase()}.ts';`).join('\n')}
import { concern, type ModelWith } from '#railsish';

const SEPARATOR = '+';

/** As in: class Post extends ${name}(model('posts', {})) {} */
export const ${name} = concern((Base: ModelWith<object>) => class extends Base {
  static separator = SEPARATOR;
  get ${name}With(): string { return [${models}].map((each) => each.name).join(SEPARATOR); }
});
`,
        );
      for (const [model, names] of Object.entries(users))
        for (const name of names)
          app.edit(
            `app/models/${model.toLowerCase()}.ts`,
            (text) =>
              `import { ${name} } from '#app/models/concerns/${name}.ts';\n${text.replace(/extends ([\s\S]*) \{\}/, `extends ${name}($1) {}`)}`,
          );
      const check = `import '#app/models/concerns/teamed.ts';
import { Post } from '#app/models/post.ts';
console.log('with', Post.build().teamedWith);
`;
      const expected = new RegExp(`with ${concerns.teamed.join('\\+')}\\n`);
      app.write('test/unit/check_test.ts', check);
      app.edit('config/routes.ts', (text) => check + text);
      app.linkPackages();

      assert.match(app.script('test', ['check']), expected);
      assert.match(app.script('routes'), expected);
      const server = await startServer(app, {}, DEV);
      await server.stop();
      assert.match(server.log, expected);
      if (!concerns.signed) return;
      app.script('build');
      assert.match(app.script('routes', [], { NODE_ENV: 'production' }), expected);
    });

  it('do not keep a concern for controllers from importing one', async () => {
    const app = await newApp('scaffold Post title', 'concern audited --controller');
    app.edit(
      'app/controllers/concerns/audited.ts',
      (text) =>
        `import { PostsController } from '../posts_controller.ts';\n${text}export const home = () => PostsController;\n`,
    );
    app.edit(
      'app/controllers/application_controller.ts',
      (text) =>
        `import { audited } from './concerns/audited.ts';\n${text.replace('extends Controller', 'extends audited(Controller)')}`,
    );
    assert.match(app.linkPackages().script('routes'), /PostsController#index/);
  });
});
