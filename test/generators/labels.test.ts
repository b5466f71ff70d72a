import assert from 'node:assert/strict';
import { humanize as inRuntime } from '#railsish';
import { midSentence } from '#railsish/extend';
import { humanize } from '../../generators/core/words/inflection.ts';
import { newApp, Project, REPOSITORY } from '../support/project.ts';
import { filesOfRelease } from '../support/releases.ts';

describe('labels', () => {
  it('know acronyms, also in the middle of a sentence', () => {
    for (const [name, label, inside = label] of [
      ['url', 'URL'],
      ['ApiKey', 'API key'],
      ['GPSPosition', 'GPS position'],
      ['external_ids', 'External IDs', 'external IDs'],
      ['https_url2', 'HTTPS URL2'],
      ['ios_version', 'iOS version'],
      ['idea_constructor', 'Idea constructor', 'idea constructor'],
    ]) {
      assert.deepEqual([humanize(name), inRuntime(name)], [label, label]);
      assert.equal(midSentence(label), inside);
    }
  });

  it('are made by the same code in both packages', () => {
    const code = (path) =>
      new Project(REPOSITORY).read(path).replace(/^\/\/.*|\/\*\*[\s\S]*?\*\//g, '');
    assert.equal(
      code('generators/core/words/labels.ts'),
      code('runtime/src/kernel/text/labels.ts'),
    );
  });

  it('have them in generated code', async () => {
    const app = await newApp('scaffold ApiKey callback_url', 'eject api_keys');
    assert.match(app.read('app/views/layouts/application.tsx'), />API keys</);
    assert.match(app.read('app/views/api_keys/list.tsx'), /New API key.*"Callback URL"/s);
    assert.match(app.read('app/views/api_keys/edit.tsx'), /"Update API key"/);
  });

  it("get them in an update, which keeps the fixtures, a renamed link and the app's styles", async function () {
    this.timeout(120_000);
    const app = filesOfRelease(
      '7ecbe2f',
      'scaffold ApiKey url',
      'scaffold Faq title',
      'eject faqs',
    );
    const [layout, styles] = ['app/views/layouts/application.tsx', 'public/application.css'];
    app.edit(layout, (text) => text.replace('>Faqs<', '>Help<'));
    app.edit(
      styles,
      (text) => `${text.replace('#4f46e5', '#006644')}\n.ours {\n  color: red;\n}\n`,
    );
    await app.generate('scaffold SmsLog text');
    assert.match(app.read('test/functional/sms_logs_controller_test.ts'), /Sms log was/);

    await app.generate('update --skip-install');
    assert.deepEqual(app.read(layout).match(/[^>]+(?=<\/NavLink)/g), [
      'Home',
      'API keys',
      'Help',
      'SMS logs',
    ]);
    assert.match(app.read('test/fixtures/api_keys.ts'), /Url one/);
    assert.match(app.read('test/functional/sms_logs_controller_test.ts'), /SMS log was/);
    assert.match(app.read('app/controllers/faqs_controller.ts'), /FAQ was.*linkTo\(faq\)/s);
    assert.match(app.read(styles), /#006644.*\.prose.*\.ours/s);
  });
});
