import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { filledDatabase, onBothDatabases, postsSql, SIGNED_IN } from './accounts.ts';
import { ROUNDS, SCAFFOLD, serve, throughput } from './load.ts';
import { report, sideBySide } from './measure.ts';

/** Hers come last, and the others' all belong to three users: the worst case for a plan made from averages. */
const OWN = postsSql('posts', 200, '7');
const others = (count) => postsSql('posts', count, '1 + i % 3');

async function appWith(access) {
  const app = await newApp(
    'basic-auth User',
    `scaffold ${SCAFFOLD} author:references{User}! --per-page=25 --access=${access}`,
  );
  app.linkPackages().script('build');
  return app;
}

export default async function benchOwners() {
  const [open, owned] = [await appWith('public'), await appWith('owner')];
  await onBothDatabases(async (title, urlOf) => {
    const servers = {};
    const start = async (name, app, database, ...rows) => {
      servers[name] = await serve(
        app,
        await filledDatabase(app, urlOf(database), ...rows),
        undefined,
        '/up',
      );
    };
    try {
      await start("an owner's", owned, 'own', OWN);
      await start('a public one', open, 'open', OWN);
      await start("beside 100,000 of others'", owned, 'small', others(100_000), OWN);
      await start("beside 1,000,000 of others'", owned, 'large', others(1_000_000), OWN);
      for (const { url } of Object.values(servers))
        assert.equal(
          (await (await fetch(`${url}/posts.json`, { headers: SIGNED_IN })).json()).pages,
          8,
        );
      const loads = Object.entries(servers).map(([name, server]) => [
        name,
        () => throughput(server, 'list', SIGNED_IN),
      ]);
      report(
        `A list of 200 records, on ${title}`,
        'requests/s',
        await sideBySide(Object.fromEntries(loads), ROUNDS),
      );
    } finally {
      await Promise.all(Object.values(servers).map((server) => server.stop()));
    }
  });
}
