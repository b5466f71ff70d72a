import assert from 'node:assert/strict';
import { Names } from '../../../generators/core/words/names.ts';
import { newApp } from '../../support/project.ts';

describe('names', () => {
  it('spells one name every way', () => {
    assert.deepEqual(
      { ...new Names('Admin::BlogPost') },
      {
        namespace: ['admin'],
        className: 'AdminBlogPost',
        singular: 'blog_post',
        plural: 'blog_posts',
        filePath: 'admin/blog_post',
        pluralPath: 'admin/blog_posts',
        tableName: 'admin_blog_posts',
        humanName: 'Blog post',
        variableName: 'blogPost',
      },
    );
  });

  for (const [typed, file, className, table] of [
    ['Person', 'person', 'Person', 'people'],
    ['Child', 'child', 'Child', 'children'],
    ['Status', 'status', 'Status', 'statuses'],
    ['Codebase', 'codebase', 'Codebase', 'codebases'],
    ['Address', 'address', 'Address', 'addresses'],
    ['News', 'news', 'News', 'news'],
    ['Canvas', 'canvas', 'Canvas', 'canvases'],
    ['Analysis', 'analysis', 'Analysis', 'analyses'],
    ['Campus', 'campus', 'Campus', 'campuses'],
    ['Axis', 'axis', 'Axis', 'axes'],
    ['Sms', 'sms', 'Sms', 'sms'],
    ['Metadata', 'metadata', 'Metadata', 'metadata'],
    ['Dns', 'dns', 'Dns', 'dns'],
    ['Kubernetes', 'kubernetes', 'Kubernetes', 'kubernetes'],
    ['Tennis', 'tennis', 'Tennis', 'tennis'],
    ['Webhooks', 'webhook', 'Webhook', 'webhooks'],
    ['Quizzes', 'quiz', 'Quiz', 'quizzes'],
    ['Cookies', 'cookie', 'Cookie', 'cookies'],
    ['People', 'person', 'Person', 'people'],
    ['blog-posts', 'blog_post', 'BlogPost', 'blog_posts'],
    ['APIKey', 'api_key', 'APIKey', 'api_keys'],
    ['HTMLPage', 'html_page', 'HTMLPage', 'html_pages'],
    ['Event', 'event', 'Event', 'events'],
  ]) {
    it(`makes ${className} on ${table} of ${typed}`, async () => {
      const app = await newApp(`model ${typed}`);
      assert.match(
        app.read(`app/models/${file}.ts`),
        new RegExp(`class ${className} extends model\\('${table}'`),
      );
    });
  }

  it('says that it made a plural singular, unless told to keep it', async () => {
    assert.match(await (await newApp()).generate('model Posts'), /named Post\b.*--force-plural/);
    const app = await newApp('model Posts --force-plural');
    assert.match(app.read('app/models/posts.ts'), /class Posts extends model\('posts'/);
  });

  it('takes the plural from --plural, and finds the model by it later', async () => {
    const app = await newApp(
      'model Cactus --plural cactuses',
      'migration AddSizeToCactuses size:integer',
    );
    assert.match(app.read('app/models/cactus.ts'), /size: integer\(\)/);
    assert.match(app.read('test/fixtures/cactuses.ts'), /size: 1/);
  });

  it('writes the same files however a namespace is typed, beside a plain model', async () => {
    const models = new Set();
    for (const typed of ['admin::city', 'admin/city', 'Admin::City']) {
      models.add(
        (await newApp('model City', `model ${typed} name`)).read('app/models/admin/city.ts'),
      );
    }
    assert.equal(models.size, 1);
    assert.match([...models][0], /class AdminCity extends model\('admin_cities'/);
  });

  it('refuses what is no name', async () => {
    const app = await newApp();
    for (const name of [
      '007',
      'my model!',
      '../../x',
      '',
      '/etc/x',
      'a//b',
      'Café',
      'x'.repeat(300),
    ]) {
      await app.refuses(['model', name], /not a valid name.*BlogPost/);
    }
    await app.refuses('model', /NAME is missing/);
  });

  it('refuses a reserved name, and offers names that work', async () => {
    const app = await newApp('model DateEntry');
    await app.refuses('model Date', /Date is reserved.*free: DateItem, /);
    await app.refuses('model Class', /Class is reserved/);
    await app.refuses('model Browser', /runtime uses it/);
    await app.refuses('model SchemaMigration', /schema_migrations is reserved/);
    await app.refuses('controller Application --force', /reserved.*free: ApplicationEntry,/);
    await app.generate('model DateItem', 'controller ApplicationEntry');
  });

  it('refuses a class that another file exports, but not one that it only mentions', async () => {
    const app = await newApp();
    app.write(
      'app/services/blog.ts',
      'export class Post {}\n// export class Tag {}\nclass Note {}\n',
    );
    await app.refuses('model Post', /taken: app\/services\/blog\.ts/);
    await app.generate('model Tag', 'model Note');
  });

  it('changes nothing when a run is repeated', async () => {
    for (const command of ['model Post title', 'controller pages home']) {
      const app = await newApp(command);
      const before = app.snapshot();
      const statuses = (await app.generate(command))
        .trim()
        .split('\n')
        .map((line) => line.trim().split(' ')[0]);
      assert.deepEqual(
        new Set(statuses.filter((status) => status !== 'dependency')),
        new Set(['identical']),
      );
      assert.deepEqual(app.snapshot(), before);
    }
  });
});
