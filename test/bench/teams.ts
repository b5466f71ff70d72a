import assert from 'node:assert/strict';
import { newApp } from '../support/project.ts';
import { filledDatabase, onBothDatabases, postsSql, rowsSql, SIGNED_IN } from './accounts.ts';
import { ROUNDS, SCAFFOLD, serve, throughput } from './load.ts';
import { report, sideBySide } from './measure.ts';

/** The user is in three teams, and asks for the first. It has 200 posts, and each other team has 100. */
function teamsSql(count) {
  return [
    rowsSql('teams', count, { name: "'Team ' || i" }),
    rowsSql('memberships', count, { team_id: 'i', user_id: '8 + i % 90', role: "'owner'" }),
    rowsSql('memberships', 3, { team_id: 'i', user_id: 7, role: "'member'" }),
    postsSql('posts', 100 * (count - 1), `2 + i % ${count - 1}`, 'team_id'),
    postsSql('posts', 200, 1, 'team_id'),
  ];
}

async function appWith(generator, access) {
  const app = await newApp(generator, `scaffold ${SCAFFOLD} --per-page=25 --access=${access}`);
  app.linkPackages().script('build');
  return app;
}

export default async function benchTeams() {
  const [owned, shared] = [await appWith('basic-auth', 'owner'), await appWith('teams', 'team')];
  await onBothDatabases(async (title, urlOf) => {
    const [servers, loads] = [[], {}];
    const start = async (name, app, rows) => {
      const env = await filledDatabase(app, urlOf(`teams${servers.length}`), ...rows);
      const server = await serve(app, env, undefined, '/up');
      servers.push(server);
      const path = app === owned ? '/posts.json' : '/teams/1/posts.json';
      const list = await (await fetch(server.url + path, { headers: SIGNED_IN })).json();
      assert.equal(list.pages, 8);
      loads[name] = () => throughput(server, app === owned ? 'list' : 'team', SIGNED_IN);
    };
    try {
      await start("an owner's", owned, [
        postsSql('posts', 900, '8 + i % 9', 'user_id'),
        postsSql('posts', 200, 7, 'user_id'),
      ]);
      await start("a team's, among 10", shared, teamsSql(10));
      await start("a team's, among 10,000", shared, teamsSql(10_000));
      report(`A list of 200 records, on ${title}`, 'requests/s', await sideBySide(loads, ROUNDS));
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  });
}
