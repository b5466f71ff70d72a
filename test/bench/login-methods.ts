import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { filledDatabase, onBothDatabases, postsSql, SIGNED_IN } from './accounts.ts';
import { ROUNDS, SCAFFOLD, serve, throughput } from './load.ts';
import { report, sideBySide } from './measure.ts';

const BASE = ['basic-auth', `scaffold ${SCAFFOLD} author:references{User} --per-page=25`];
const POSTS = postsSql('posts', 1000, '1 + i % 100');

async function built(...commands) {
  const app = await newApp(...BASE, ...commands.map((command) => `${command} --skip-install`));
  app.linkPackages().script('build');
  return app;
}

export default async function benchLoginMethods() {
  const apps = {
    'passwords only': await built(),
    'all three': await built('two-factor', 'passkeys', 'openid google'),
  };
  await onBothDatabases(async (title, urlOf) => {
    const servers = {};
    try {
      for (const [index, [name, app]] of Object.entries(apps).entries()) {
        const database = await filledDatabase(app, urlOf(`methods_${index}`), POSTS);
        servers[name] = await serve(app, database, undefined, '/up');
        const page = await fetch(`${servers[name].url}/posts`, { headers: SIGNED_IN });
        assert.match(await page.text(), /Log out.*user26</s);
      }
      const loads = Object.entries(servers).map(([name, server]) => [
        name,
        () => throughput(server, 'list', SIGNED_IN),
      ]);
      report(
        `A signed-in list, on ${title}`,
        'requests/s',
        await sideBySide(Object.fromEntries(loads), ROUNDS),
      );
    } finally {
      await Promise.all(Object.values(servers).map((server) => server.stop()));
    }
  });
}
