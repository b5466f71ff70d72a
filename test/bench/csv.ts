import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { run } from '../support/installation.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { builtApp, databaseOf, SCAFFOLD, serve } from './load.ts';
import { report, sideBySide, timed } from './measure.ts';

const ROWS = 1_000_000;

function postgresqlOf(app, server, name, count) {
  const env = { NODE_ENV: 'production', DATABASE_URL: server.url(name) };
  app.script('db:migrate', [], env);
  run('psql', [
    server.url(name),
    '-c',
    `insert into posts (title, body, published, created_at, updated_at)
    select 'Post ' || i, 'The body of post ' || i, i % 2 = 0, now(), now() from generate_series(1, ${count}) as i; analyze`,
  ]);
  return env;
}

/** Downloads the export while another client asks for a record every 20 ms. */
async function exportOnce(server, query) {
  fs.writeFileSync(`/proc/${server.pid}/clear_refs`, '5');
  const [before, waits] = [server.memory(), []];
  let [lines, isDone] = [0, false];
  const other = (async () => {
    for (; !isDone; await setTimeout(20))
      waits.push(await timed(async () => (await fetch(`${server.url}/posts/7`)).text()));
  })();
  const ms = await timed(async () => {
    for await (const chunk of (await fetch(`${server.url}/posts.csv${query}`)).body)
      for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines += 1;
  });
  isDone = true;
  await other;
  assert.equal(lines, ROWS + 1);
  waits.sort((a, b) => a - b);
  const wait = `${waits[waits.length >> 1].toFixed(0)} ms, at most ${waits.at(-1).toFixed(0)}`;
  return `${(ms / 1000).toFixed(1)} s, peak +${(server.memory('VmHWM') - before).toFixed(0)} MB; another request waits ${wait}`;
}

function importing({ url }, count, lineOf, header = 'title,body,published') {
  return async (round) => {
    const body = new FormData();
    body.append(
      'file',
      new File(
        [
          `${header}\n`,
          ...Array.from({ length: count }, (_, index) => `${lineOf(index + 1, round)}\n`),
        ],
        'posts.csv',
      ),
    );
    return timed(async () => {
      const { created, updated } = await (
        await fetch(`${url}/posts/import.json`, { method: 'POST', body })
      ).json();
      assert.equal(created + updated, count);
    });
  };
}

export default async function benchCsv() {
  const app = await builtApp(`${SCAFFOLD} --csv --skip-install`);
  const postgresql = await startPostgresql();
  try {
    const databases = {
      SQLite: databaseOf(app, 'csv', ROWS),
      PostgreSQL: postgresqlOf(app, postgresql, 'csv', ROWS),
    };
    for (const [name, env] of Object.entries(databases)) {
      console.log(`\nExporting 1,000,000 rows from ${name}, by a server that has just started`);
      for (const query of ['', '?sort=title']) {
        const server = await serve(app, env);
        console.log(
          `  ${(query || 'by id').padEnd(12)} ${await exportOnce(server, query).finally(server.stop)}`,
        );
      }
      const server = await serve(app, env);
      const fresh = (index) => `New ${index},"The body, of ${index}",true`;
      const contenders = {
        '100,000 new rows': importing(server, 100_000, fresh),
        '10,000 new rows': importing(server, 10_000, fresh),
        '100,000 changed rows': importing(
          server,
          100_000,
          (index, round) => `${index},Round ${round}`,
          'id,title',
        ),
      };
      report(
        `Importing into ${name}`,
        'ms',
        await sideBySide(contenders, Number(process.env.BENCH_ROUNDS ?? 3)).finally(server.stop),
      );
    }
  } finally {
    postgresql.stop();
  }
}
