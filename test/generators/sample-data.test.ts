import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { newApp } from '../support/project.ts';

const manifestOf = (app) => JSON.parse(app.read('package.json'));

describe('sample-data', () => {
  it('adds a script, and Faker for development only, and destroy takes all of it away', async () => {
    const app = await newApp('model Post title');
    const before = app.snapshot();
    assert.match(manifestOf(app).scripts['db:reset'], /db:reset$/);

    await app.generate('sample-data --skip-install');
    const { scripts, dependencies, devDependencies } = manifestOf(app);
    assert.ok(scripts['db:sample'] && devDependencies['@faker-js/faker']);
    assert.equal(dependencies['@faker-js/faker'], undefined);
    assert.match(app.read('db/sample.ts'), /'@faker-js\/faker\/locale\/en'/);

    await app.generate('destroy sample-data --skip-install');
    assert.deepEqual(app.snapshot(), before);
  });

  it('keeps its date in an update and in a second run', async () => {
    const app = await newApp();
    mock.timers.enable({ apis: ['Date'], now: new Date('2024-03-04T12:00Z') });
    await app.generate('sample-data --skip-install').finally(() => mock.timers.reset());

    assert.match(await app.generate('update --check'), /up to date/);
    await app.generate('sample-data --skip-install');
    assert.match(app.read('db/sample.ts'), /today: '2024-03-04'/);
  });

  it("uses the app's own copy of the runtime", async () => {
    const app = await newApp('sample-data --skip-install', 'eject --runtime --skip-install');
    assert.equal(
      manifestOf(app).imports['#railsish/sample'],
      './lib/railsish/parts/sample/index.ts',
    );
    assert.ok(app.has('lib/railsish/parts/sample/index.ts'));
  });

  it('says that an existing database will not be filled', async () => {
    const app = await newApp();
    app.write('db/baseline.ts', '');
    assert.match(await app.generate('sample-data --skip-install'), /db:sample will refuse/);
    assert.equal(app.has('test/unit/sample_data_test.ts'), false);
  });

  it('refuses a name, and a runtime that is too old', async () => {
    const app = await newApp();
    await app.refuses('sample-data Post', /takes no name/);
    app.edit('package.json', (text) => text.replace(/railsish-[\d.]+-/, 'railsish-0.3.0-'));
    await app.refuses('sample-data', /lacks sample data\. First run: .*update/);
  });
});
