import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { BEARER, filledDatabase, onBothDatabases, postsSql, TOKEN_SQL } from './accounts.ts';
import { copyByHand, ROUNDS, SCAFFOLD, serve, throughput } from './load.ts';
import { report, sideBySide } from './measure.ts';

export default async function benchApi() {
  const app = await newApp(
    'basic-auth',
    `scaffold ${SCAFFOLD} author:references{User} --per-page=25 --api --access=login --skip-install`,
  );
  app.linkPackages().script('build');
  copyByHand(app);
  await onBothDatabases(async (title, urlOf) => {
    const env = await filledDatabase(
      app,
      urlOf('api'),
      postsSql('posts', 1000, '1 + i % 100'),
      TOKEN_SQL,
    );
    const [ours, theirs] = [
      await serve(app, env, undefined, '/up'),
      await serve(app, env, [process.execPath, 'by-hand/api.js'], '/up'),
    ];
    try {
      const body = async ({ url }) => (await fetch(`${url}/api/posts`, { headers: BEARER })).text();
      assert.equal(await body(theirs), await body(ours));
      const loads = {
        railsish: () => throughput(ours, 'api', BEARER),
        'by hand': () => throughput(theirs, 'api', BEARER),
      };
      report(
        `A JSON list behind a token, on ${title}`,
        'requests/s',
        await sideBySide(loads, ROUNDS),
      );
    } finally {
      await Promise.all([ours.stop(), theirs.stop()]);
    }
  });
}
