import pg from 'pg';
import { onSqlite } from '../support/legacy.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp } from '../support/project.ts';
import { ROUNDS, SCAFFOLD, serve, throughput } from './load.ts';
import { report, sideBySide, timed } from './measure.ts';

const LIVE = 1000;
const NOW = "'2026-01-01T09:30:00.000Z'";

/** The trashed rows have the lowest ids, so that a list has to get past them all. */
function filling(trashed) {
  const rows = (count, mark) =>
    `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})
    insert into posts (title, body, published, created_at, updated_at, trashed_at)
    select 'Post ' || i, 'The body of post ' || i, false, ${NOW}, ${NOW}, ${mark} from n;`;
  return (trashed > 0 ? rows(trashed, NOW) : '') + rows(LIVE, 'null');
}

async function onPostgresql(url, statements) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`${statements} analyze`).finally(() => client.end());
}

export default async function benchTrash() {
  const app = await newApp(`scaffold ${SCAFFOLD} --per-page=25`, 'trash Post');
  app.linkPackages().script('build');
  const postgresql = await startPostgresql();
  const start = async (database, trashed) => {
    const file = `storage/with_${trashed}.sqlite3`;
    const url = database === 'SQLite' ? `sqlite:${file}` : postgresql.url(`with_${trashed}`);
    const env = { NODE_ENV: 'production', DATABASE_URL: url };
    app.script('db:migrate', [], { DATABASE_URL: url });
    if (database === 'SQLite') onSqlite(app.path(file), filling(trashed));
    else await onPostgresql(url, filling(trashed));
    return serve(app, env, undefined, '/posts');
  };
  try {
    for (const database of ['SQLite', 'PostgreSQL']) {
      const servers = {
        'a million': await start(database, 1_000_000),
        none: await start(database, 0),
      };
      const each = (measure) =>
        Object.fromEntries(
          Object.entries(servers).map(([name, server]) => [name, () => measure(server)]),
        );
      const reading = (path) =>
        each(({ url }) => timed(async () => (await fetch(url + path)).text()));
      try {
        const title = `1,000 live rows in ${database}, by the number of trashed ones`;
        report(
          `The list of ${title}`,
          'requests/s',
          await sideBySide(
            each((server) => throughput(server, 'list')),
            ROUNDS,
          ),
        );
        report(
          `A search in ${title}`,
          'ms',
          await sideBySide(reading('/posts?term=post+99'), ROUNDS),
        );
        report(
          `A sorted list of ${title}`,
          'ms',
          await sideBySide(reading('/posts?sort=title'), ROUNDS),
        );
        report(`The trash page of ${title}`, 'ms', await sideBySide(reading('/posts/trash'), 5));
      } finally {
        await Promise.all(Object.values(servers).map((server) => server.stop()));
      }
    }
  } finally {
    postgresql.stop();
  }
}
