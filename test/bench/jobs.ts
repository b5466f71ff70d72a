import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { onSqlite } from '../support/legacy.ts';
import { newApp } from '../support/project.ts';
import { onBothDatabases } from './accounts.ts';
import { copyByHand, serve } from './load.ts';
import { report, sideBySide } from './measure.ts';

const JOBS = 10_000;
const PAYLOAD = `'{"name":"EmptyJob","args":{}}'`;
const CLOCK_JOB = `import { appendFileSync } from 'node:fs';
import { z } from '#railsish';
import { job } from '#railsish/jobs';

export class EmptyJob extends job() {
  perform(): void {}
}

export class ClockJob extends job({ args: z.number() }) {
  perform(): void {
    appendFileSync('tmp/delays', \`\${performance.timeOrigin + performance.now() - this.args}\\n\`);
  }
}
`;

/** The queue, from outside. */
async function open(app, url) {
  if (url.startsWith('sqlite:')) {
    const ask = (statements, query) =>
      onSqlite(
        app.path(url.slice('sqlite:'.length)),
        `pragma busy_timeout = 9000; ${statements}`,
        query,
      );
    return {
      fill: (count) =>
        ask(`delete from railsish_jobs; with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})
          insert into railsish_jobs (payload, run_at, max_attempts) select ${PAYLOAD}, '2026-01-01T00:00:00.000Z', 5 from n`),
      left: () => ask('', 'select count(*) as count from railsish_jobs')[0].count,
      close() {},
    };
  }
  const client = new pg.Client(url);
  await client.connect();
  return {
    async fill(count) {
      await client.query(`truncate graphile_worker._private_jobs; select count(*) from graphile_worker.add_jobs(array(
        select ('railsish', ${PAYLOAD}, null, null, 5, null, null, null)::graphile_worker.job_spec from generate_series(1, ${count})))`);
      await client.query('analyze graphile_worker._private_jobs');
    },
    left: async () =>
      Number(
        (await client.query('select count(*) from graphile_worker._private_jobs')).rows[0].count,
      ),
    close: () => client.end(),
  };
}

async function withWorker(app, env, args, work) {
  const child = spawn(process.execPath, args, {
    cwd: app.root,
    stdio: 'ignore',
    env: { ...process.env, ...env },
  });
  return work(child.pid).finally(() => Promise.all([once(child, 'exit'), child.kill('SIGKILL')]));
}

export default async function benchJobs() {
  const app = (await newApp('job Clock --skip-install', 'controller clock show')).linkPackages();
  app.remove('test/unit/jobs');
  app.write('app/jobs/clock_job.ts', CLOCK_JOB);
  app.edit(
    'app/controllers/clock_controller.ts',
    (text) =>
      `import { ClockJob } from '#app/jobs/clock_job.ts';\n${text.replace('show() {', 'async show() {\n    await ClockJob.enqueue(performance.timeOrigin + performance.now());')}`,
  );
  app.script('build');
  copyByHand(app);
  const ours = ['lib/railsish/start.js', 'jobs'];
  await onBothDatabases(async (title, urlOf) => {
    const env = { NODE_ENV: 'production', DATABASE_URL: urlOf('jobs') };
    app.script('db:migrate', [], env);
    const queue = await open(app, env.DATABASE_URL);

    const rate = (args, more) => async () => {
      await queue.fill(JOBS);
      return withWorker(app, { ...env, ...more }, args, async () => {
        const seen = [];
        for (let left = JOBS; left > 0; await setTimeout(100)) {
          left = await queue.left();
          if (left < JOBS && left > 0) seen.push([left, performance.now()]);
        }
        const [[before, start], [after, end]] = [seen[0], seen.at(-1)];
        return ((before - after) / (end - start)) * 1000;
      });
    };
    const bare =
      title === 'SQLite'
        ? {}
        : {
            'graphile-worker as it comes': rate(['by-hand/worker.js']),
            'the same, with our settings': rate(['by-hand/worker.js'], { BATCHES: '1' }),
          };
    report(
      `Empty jobs, on ${title}`,
      'jobs/s',
      await sideBySide({ railsish: rate(ours), ...bare }, 5),
    );

    const delay = async (web) => {
      app.write('tmp/delays', '');
      await setTimeout(137);
      await (await fetch(`${web.url}/clock/show`)).text();
      while (!app.read('tmp/delays')) await setTimeout(20);
      return Number(app.read('tmp/delays'));
    };
    for (const [name, JOBS, other] of [
      ['in its own process', 'on', ['-e', 'setTimeout(() => {}, 1e6)']],
      ['in another process', 'off', ours],
    ]) {
      const web = await serve(app, { ...env, JOBS }, undefined, '/up');
      const samples = await withWorker(app, env, other, () =>
        sideBySide({ [name]: () => delay(web) }, 30),
      ).finally(web.stop);
      report(
        `From enqueue to start, on ${title}; the slowest took ${Math.max(...samples[name]).toFixed(0)} ms`,
        'ms',
        samples,
      );
    }

    const memory = (count) => async () => {
      await queue.fill(count);
      return withWorker(app, env, ours, async (pid) => {
        await setTimeout(5000);
        return (
          Number(/VmHWM:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024
        );
      });
    };
    report(
      `A worker's peak memory in 5 s, on ${title}`,
      'MB',
      await sideBySide(
        { '1,000,000 waiting': memory(1_000_000), '50,000 waiting': memory(50_000) },
        1,
      ),
    );
    await queue.close();
  });
}
