import assert from 'node:assert/strict';
import { builtApp, databaseOf, ROUNDS, SCAFFOLD, serve, throughput, VISITOR } from './load.ts';
import { report, sideBySide } from './measure.ts';

/** They let everything through in the end, so that both pages are the same. Each field has one that fails first. */
const RULES = `{
  static {
    this.letAccess('all', { if: (_post, user) => user !== undefined });
    this.letRead(['title', 'published'], { if: () => true });
    this.letAccess(['title', 'body'], { if: (post) => post.id > 0 || post.isNew });
  }
}`;

export default async function benchRules() {
  const apps = [
    await builtApp(),
    await builtApp(SCAFFOLD, (app) =>
      app.edit('app/models/post.ts', (text) => text.replace(/\{\}\n$/, RULES)),
    ),
  ];
  const [open, guarded] = await Promise.all(
    apps.map((app) => serve(app, databaseOf(app, 'rules', 1000))),
  );
  try {
    const rows = async ({ url }) =>
      /<tbody>.*<\/tbody>/.exec(
        await (await fetch(`${url}/posts`, { headers: { cookie: VISITOR.cookie } })).text(),
      )[0];
    assert.equal(await rows(guarded), await rows(open));
    report(
      'A list of 25',
      'requests/s',
      await sideBySide(
        {
          'without rules': () => throughput(open, 'list'),
          'with rules': () => throughput(guarded, 'list'),
        },
        ROUNDS,
      ),
      'with rules',
    );
  } finally {
    await Promise.all([open.stop(), guarded.stop()]);
  }
}
