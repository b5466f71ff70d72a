import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';

describe('photos:attachments', () => {
  const hasSharp = (app) => 'sharp' in JSON.parse(app.read('package.json')).dependencies;

  it('brings sharp, which goes with the last run that needs it', async () => {
    const app = await newApp('scaffold Book cover:attachment');
    const before = app.read('package.json');
    assert.equal(hasSharp(app), false);
    await app.generate('scaffold Album photos:attachments', 'model Claim papers:attachments!');
    assert.match(app.read('app/models/claim.ts'), /papers: attachments\(\{ required: true \}\)/);
    assert.match(app.read(app.migration('create_albums')), /t\.attachments\('photos'\)/);
    await app.generate('destroy scaffold Album');
    assert.equal(hasSharp(app), true);
    await app.generate('destroy model Claim');
    assert.equal(app.read('package.json'), before);
  });

  for (const migration of ['AddScansToBooks scans', 'ChangeCoverInBooks cover'])
    it(`brings it in the migration ${migration}:attachments`, async () => {
      const app = await newApp('model Book cover:attachment', `migration ${migration}:attachments`);
      assert.equal(hasSharp(app), true);
      assert.match(app.read('test/fixtures/books.ts'), /: \[UploadedFile\.of\(/);
      await app.generate(`destroy migration ${migration.split(' ')[0]}`);
      assert.equal(hasSharp(app), false);
    });

  it('cannot be indexed', async () => {
    const app = await newApp('model Album photos:attachments');
    await app.refuses('model Claim papers:attachments:uniq', /attachments cannot have :uniq/);
    await app.refuses('migration AddIndexToAlbums photos', /cannot be in an index/);
  });
});
