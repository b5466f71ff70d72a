import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { db } from '../../../../runtime/src/database/connection.ts';
import { Schema } from '../../../../runtime/src/database/schema/schema.ts';
import { contextValue, useMailQueue } from '../../../../runtime/src/extend.ts';
import {
  asUser,
  currentUser,
  integer,
  model,
  string,
  transaction,
  unrestricted,
  z,
} from '../../../../runtime/src/index.ts';
import { backgroundDone } from '../../../../runtime/src/kernel/background.ts';
import { carriedValues } from '../../../../runtime/src/kernel/context.ts';
import { parts } from '../../../../runtime/src/kernel/lifecycle.ts';
import { afresh } from '../../../../runtime/src/kernel/scope.ts';
import { chooseAppTimeZone } from '../../../../runtime/src/kernel/time_zone.ts';
import { OutgoingMail } from '../../../../runtime/src/mail/mailer.ts';
import { clearJobs, queueEngine } from '../../../../runtime/src/parts/jobs/entries.ts';
import {
  configureJobs,
  countJobs,
  createQueue,
  discardJobs,
  dropQueue,
  job,
  listJobs,
  minutes,
  PermanentFailure,
  retryJobs,
} from '../../../../runtime/src/parts/jobs/index.ts';
import { DeliverMail } from '../../../../runtime/src/parts/jobs/mail.ts';
import { Schedule } from '../../../../runtime/src/parts/jobs/schedules.ts';
import { Worker } from '../../../../runtime/src/parts/jobs/worker.ts';
import { useAppModels } from '../../../support/app-models.ts';
import { startSmtp } from '../../../support/mail.ts';
import { setTimeZone } from '../../../support/office.ts';
import { useTables, withEnv } from '../../../support/runtime.ts';
import { eventually } from '../../../support/server.ts';

class Person extends model('people', { name: string() }) {}
class Note extends model('notes', { person_id: integer() }) {
  static {
    this.letSee((user) => ({ person_id: user.id }));
  }
}

describe('jobs', () => {
  let [workers, classes, runs] = [];
  useTables({ people: (t) => t.string('name'), notes: (t) => t.integer('person_id') });
  useAppModels({ Person });
  afterEach(() => carriedValues.clear());
  beforeEach(async () => {
    [workers, classes, runs] = [[], new Map([[DeliverMail.name, DeliverMail]]), []];
    await createQueue(new Schema());
    await clearJobs();
  });

  /** A job that notes its arguments, and then does `work`. */
  function define(options = {}, work = () => {}, name = `Job${classes.size}`) {
    const Class = class extends job(options) {
      perform() {
        runs.push(this.args);
        return work(this);
      }
    };
    classes.set(name, Object.defineProperty(Class, 'name', { value: name }));
    return Class;
  }

  /** Outside any transaction, as the server starts it. */
  async function start(env = {}) {
    const queue = await queueEngine();
    workers.push(await withEnv(env, () => afresh({}, () => new Worker(queue, classes, 3, 25_000))));
    return workers.at(-1);
  }

  /** The workers have to stop before the database closes. */
  const check = (title, body) =>
    it(title, () => body().finally(() => Promise.all(workers.map((worker) => worker.stop()))));
  const drained = () => eventually(async () => (await listJobs()).length === 0);
  const first = (state) => eventually(async () => (await listJobs({ state }))[0]);

  check('check their arguments when they are enqueued', async () => {
    const Report = define({
      args: z.object({ year: z.int(), day: z.coerce.date().optional(), when: z.date().optional() }),
    });
    await assert.rejects(Report.enqueue({ year: '2026' }), /cannot take these arguments.*year/s);
    await assert.rejects(Report.enqueue({ year: 1, when: new Date() }), /do not survive as JSON/);
    await assert.rejects(Report.enqueue({ year: 1 }, { wait: '5m' }), /wait takes milliseconds/);
    await Report.enqueue({ year: 2026, day: new Date(0) });
    await start();
    await drained();
    assert.deepEqual(runs, [{ year: 2026, day: new Date(0) }]);
  });

  check('are enqueued with their transaction, or not at all', async () => {
    const Note = define({ args: z.string() });
    await start();
    const failing = (text) =>
      transaction(() => Note.enqueue(text).then(() => Promise.reject(new Error('No')))).catch(
        () => {},
      );
    await failing('rolled back');
    await transaction(async () => {
      await Note.enqueue('kept \0');
      await failing('in a savepoint');
      await setTimeout(200);
      assert.deepEqual(runs, []);
    });
    await drained();
    assert.deepEqual(runs, ['kept \0']);
  });

  check('wait for their migration', async () => {
    const Early = define();
    await dropQueue(new Schema());
    await start();
    await setTimeout(500);
    await createQueue(new Schema());
    await Early.enqueue();
    await drained();
    assert.equal(runs.length, 1);
  });

  check('run once each among several workers', async () => {
    const Count = define({ args: z.int() });
    await Promise.all([start(), start(), start()]);
    for (let number = 0; number < 200; number += 1) await Count.enqueue(number);
    await drained();
    assert.deepEqual(
      runs.sort((a, b) => a - b),
      [...Array(200).keys()],
    );
  });

  check('wait, and keep duplicates out while they do', async () => {
    const [One, Other] = [define({ args: z.int() }), define({ args: z.int() })];
    const id = await One.enqueue(1, { wait: minutes(5), key: 'k' });
    assert.equal(await One.enqueue(2, { key: 'k' }), undefined);
    await Other.enqueue(3, { key: 'k', at: new Date(Date.now() + 300) });
    await start();
    await eventually(() => runs.length > 0);
    assert.equal(await retryJobs(id), 1);
    await drained();
    assert.ok(await One.enqueue(4, { key: 'k' }));
    await drained();
    assert.deepEqual(runs, [3, 1, 4]);
  });

  // On SQLite a transaction has the whole database to itself.
  if (process.env.TEST_DATABASE_URL) {
    check('go on while a transaction that enqueued the key of one outlasts the lease', async () => {
      const ending = new AbortController();
      const signals = [];
      const Long = define({}, ({ signal }) => {
        signals.push(signal);
        return once(ending.signal, 'abort');
      });
      await Long.enqueue({}, { key: 'k' });
      await Long.enqueue();
      await start({ JOBS_LEASE: '3' });
      await eventually(() => runs.length === 2);
      await transaction(async () => {
        assert.equal(await Long.enqueue({}, { key: 'k' }), undefined);
        await setTimeout(3500);
        ending.abort();
        assert.deepEqual(
          signals.map(({ aborted }) => aborted),
          [false, false],
        );
        await drained();
      });
      assert.equal(runs.length, 2);
    });
  }

  check('wait for a transaction that enqueued their key, and so see what it wrote', async () => {
    const counts = [];
    const Count = define({}, async () => counts.push(await Person.count()));
    await Count.enqueue({}, { key: 'k' });
    await transaction(async () => {
      await Person.create({ name: 'Ann' });
      assert.equal(await Count.enqueue({}, { key: 'k' }), undefined);
      await start();
      await setTimeout(500);
    });
    await drained();
    assert.deepEqual(counts, [1]);
  });

  check('are tried again later, and then kept with their error', async () => {
    const Flaky = define({ tries: 2 }, ({ attempt }) => assert.fail(`try ${attempt} \0`));
    await Flaky.enqueue({}, { key: 'k' });
    const before = Date.now();
    await start();
    assert.ok((await first('retrying')).runAt - before > 2500);
    const { id, error, attempts } = await first('failed');
    assert.deepEqual([attempts, /try \d/.exec(error)[0], runs.length], [2, 'try 2', 2]);
    assert.ok(await Flaky.enqueue({}, { key: 'k', wait: minutes(5) }));
    assert.equal(await discardJobs('failed'), 1);
    assert.equal(await retryJobs(id), 0);
    assert.deepEqual(await countJobs(), { failed: 0, running: 0, retrying: 0, waiting: 1 });
  });

  check('fail at once where no try could help, and block nothing', async () => {
    const Gone = define({}, undefined, 'GoneJob');
    const Changed = define({ args: z.int() }, undefined, 'ChangedJob');
    await Gone.enqueue();
    await Changed.enqueue(1);
    await define({}, () => Promise.reject(new PermanentFailure('Never'))).enqueue();
    await define({ args: z.string() }).enqueue('fine');
    classes.delete('GoneJob');
    define({ args: z.string() }, undefined, 'ChangedJob');
    await start();
    await eventually(
      async () => (await countJobs()).failed === 3 && (await listJobs()).length === 3,
    );
    assert.match(
      (await listJobs()).map(({ error }) => error).join(),
      /exports the class GoneJob.*no longer fit ChangedJob.*Never/s,
    );
    assert.ok(runs.includes('fine'));
  });

  check('end at their time limit, and can write no more', async () => {
    let late = '';
    await define({ timeout: 100, tries: 1 }, async () => {
      await setTimeout(400);
      late = await Person.create({ name: 'Late' }).catch(String);
    }).enqueue();
    await define({ timeout: 100 }, ({ signal }) => setTimeout(60_000, 0, { signal })).enqueue();
    await start();
    assert.match((await first('failed')).error, /time limit of 0.1 s/);
    assert.match((await first('retrying')).error, /time limit of 0.1 s/);
    assert.match(await eventually(() => late), /time limit/);
    assert.equal(await Person.count(), 0);
  });

  check('keep their lease for as long as they run', async () => {
    const id = await define({}, () => setTimeout(4500)).enqueue();
    await Promise.all([start({ JOBS_LEASE: '2' }), start({ JOBS_LEASE: '2' })]);
    await first('running');
    assert.deepEqual([await discardJobs(id), await retryJobs(id)], [0, 0]);
    await drained();
    assert.equal(runs.length, 1);
  });

  check(
    'are taken up when their worker has gone, on their last try too, but not for ever',
    async () => {
      const Once = define({ tries: 1, args: z.int() });
      const { table, time } = await queueEngine();
      for (const attempts of [1, 20])
        await db()
          .updateTable(table)
          .set({ attempts, max_attempts: attempts, locked_at: time(), locked_by: 'dead' })
          .where('id', '=', await Once.enqueue(attempts))
          .execute();
      await start({ JOBS_LEASE: '1' });
      assert.match((await first('failed')).error, /worker was killed/);
      await eventually(() => runs.length > 0);
      assert.deepEqual(runs, [1]);
    },
  );

  check('are finished or handed back at a shutdown', async () => {
    await define({ args: z.string() }, () => setTimeout(300)).enqueue('quick');
    await define({ tries: 1 }, ({ signal }) => setTimeout(60_000, 0, { signal })).enqueue();
    await define({ tries: 1 }, () => new Promise(() => {})).enqueue();
    await start({ JOBS_SHUTDOWN_WAIT: '1' });
    await eventually(() => runs.length === 3);
    assert.equal(await workers.pop().stop(), false);
    assert.deepEqual(
      (await listJobs()).map(({ state, error }) => [state, error]),
      Array(2).fill(['retrying', 'It was handed back at a shutdown.']),
    );
  });

  check('act as whoever enqueued them, as that user is now', async () => {
    const [ann, bob] = [await Person.create({ name: 'Ann' }), await Person.create({ name: 'Bob' })];
    await unrestricted(() =>
      Promise.all([ann, ann, bob].map(({ id }) => Note.create({ person_id: id }))),
    );
    const seen = [];
    const look = async () => seen.push(`${currentUser()?.name} ${await Note.count()}`);
    const [Own, Nobodys] = [define({}, look), define({ asUser: false }, look)];
    await asUser(ann, () => unrestricted(() => Promise.all([Own.enqueue(), Nobodys.enqueue()])));
    await asUser(bob, () => Own.enqueue());
    await ann.update({ name: 'Anne' });
    await bob.destroy();
    await start();
    assert.match((await first('failed')).error, /Person 2, who no longer exists/);
    await eventually(() => seen.length === 2);
    assert.deepEqual(seen.sort(), ['Anne 2', 'undefined 0']);
  });

  check('take carried context values along, and fail for good if one is gone', async () => {
    const host = contextValue('host', { store: ({ id }) => id, load: (id) => Person.find(id) });
    const [ann, bob] = [await Person.create({ name: 'Ann' }), await Person.create({ name: 'Bob' })];
    const seen = [];
    const Greet = define({}, () => seen.push(host.get()?.name));
    const Plain = define({ asUser: false }, () => seen.push(host.get()));
    await host.with(ann, () => Greet.enqueue());
    await host.with(bob, () => Greet.enqueue().then(() => Plain.enqueue()));
    await bob.destroy();
    await start();
    assert.match((await first('failed')).error, /Person not found/);
    await eventually(() => seen.length === 2);
    assert.deepEqual(seen.sort(), ['Ann', undefined]);
  });

  check('run when an earlier release has stored them', async () => {
    const { id } = await Person.create({ name: 'Ann' });
    const Old = define({}, () => runs.push(currentUser().name));
    const payload = { name: Old.name, args: {}, user: { model: 'Person', id } };
    await (await queueEngine()).add({ payload, tries: 1, waitMs: 0 });
    await start();
    await drained();
    assert.deepEqual(runs, [{}, 'Ann']);
  });

  describe('on a schedule', () => {
    afterEach(chooseAppTimeZone);

    /** When it is enqueued in these hours, with two instances that look every ten minutes. */
    async function firings(pattern, from, hours) {
      await setTimeZone('Europe/Berlin');
      const Nightly = define();
      const instances = [new Schedule(Nightly, pattern), new Schedule(Nightly, pattern)];
      const fired = [];
      for (let step = 0; step <= hours * 6; step += 1) {
        const now = new Date(Date.parse(from) + minutes(step * 10));
        await Promise.all(instances.map((each) => each.tick(now)));
        const { table } = await queueEngine();
        for (const _job of await db()
          .updateTable(table)
          .set({ key: null })
          .where('key', 'is not', null)
          .returning('id')
          .execute())
          fired.push(now.toISOString().slice(8, 16));
      }
      return fired;
    }

    it('fire once in an hour that the clocks skip, and in one that they repeat', async () => {
      assert.deepEqual(await firings('30 2 * * *', '2026-03-28T23:00Z', 27), [
        '29T01:00',
        '30T00:30',
      ]);
      assert.deepEqual(await firings('30 2 * * *', '2026-10-24T23:00Z', 27), [
        '25T00:30',
        '26T01:30',
      ]);
    });

    it('find the hour in a pattern with seconds, or with seconds and a year', async () => {
      for (const pattern of ['0 30 2 * * *', '0 30 2 * * * *'])
        assert.deepEqual(await firings(pattern, '2026-10-24T23:00Z', 4), ['25T00:30']);
      for (const pattern of ['0 30 * 25 * * *', '30 0-23 * * *'])
        assert.deepEqual(await firings(pattern, '2026-10-25T00:00Z', 2), ['25T00:30', '25T01:30']);
    });

    it('fire every real hour if they are hourly', async () => {
      assert.deepEqual(await firings('0 * * * *', '2026-10-24T23:30Z', 3), [
        '25T00:00',
        '25T01:00',
        '25T02:00',
      ]);
      assert.deepEqual(await firings('0 * * * *', '2026-03-28T23:30Z', 3), [
        '29T00:00',
        '29T01:00',
        '29T02:00',
      ]);
    });

    it('make up for a long pause once, and name a wrong pattern', async () => {
      const Daily = define();
      await new Schedule(Daily, '@daily').tick(new Date('2026-01-01T12:00Z'));
      await new Schedule(Daily, '@daily').tick(new Date('2026-01-09T12:00Z'));
      assert.equal((await listJobs()).length, 1);
      for (const pattern of ['61 * * * *', 'nightly', '0 0 30 2 *'])
        assert.throws(() => new Schedule(Daily, pattern), /is not a valid cron expression/);
    });
  });

  describe('for mail', () => {
    const later = (to) =>
      new OutgoingMail({
        from: 'a@example.com',
        to,
        subject: 'Hi',
        text: 'token=SECRET',
        html: 'SECRET',
      }).deliverLater();
    const sending = (work, options) => async () => {
      const smtp = await startSmtp(options);
      configureJobs({ concurrency: 1 });
      await withEnv({ NODE_ENV: 'production', SMTP_URL: smtp.url, MAIL_KEY: 'k'.repeat(32) }, () =>
        work(smtp),
      ).finally(() => {
        useMailQueue(undefined);
        parts.clear();
        return smtp.stop();
      });
    };

    check(
      'are stored sealed, and with the transaction',
      sending(async (smtp) => {
        await transaction(async () => later('kept@example.com'));
        await assert.rejects(
          transaction(async () => {
            later('lost@example.com');
            throw new Error('No');
          }),
        );
        const [{ args }, other] = await listJobs();
        assert.deepEqual([args.to, other], ['kept@example.com', undefined]);
        assert.doesNotMatch(JSON.stringify(args) + Buffer.from(args.sealed, 'base64'), /SECRET/);
        await withEnv({ MAIL_KEY: 'x'.repeat(32) }, () =>
          assert.rejects(new DeliverMail(args).perform(), /another key/),
        );
        await start();
        assert.match((await smtp.next()).text, /token=SECRET/);
      }),
    );

    const refusing = (responseCode) =>
      function refuse(...args) {
        args.at(-1)(Object.assign(new Error('No'), { responseCode }));
      };
    for (const [what, options] of Object.entries({
      'a 503': { onRcptTo: refusing(503) },
      'a demand to log in': { onMailFrom: refusing(530) },
      'a refused connection': { onConnect: refusing(554) },
    }))
      check(
        `are tried again after ${what}, which says nothing of the mail`,
        sending(async () => {
          later('ann@example.com');
          await backgroundDone();
          await start();
          await eventually(async () => (await listJobs())[0].error);
          assert.equal((await countJobs()).failed, 0);
        }, options),
      );

    const asked = [];
    function onRcptTo({ address }, _session, done) {
      const responseCode = address.startsWith('never') ? 550 : asked.includes(address) ? 0 : 451;
      asked.push(address);
      done(responseCode ? Object.assign(new Error('Not now'), { responseCode }) : null);
    }
    check(
      'are tried again after a 4xx, and not after a 5xx',
      sending(
        async (smtp) => {
          later('never@example.com');
          later('soon@example.com');
          await backgroundDone();
          await start();
          assert.equal((await smtp.next()).to.text, 'soon@example.com');
          assert.match((await first('failed')).error, /550/);
          assert.deepEqual(asked.sort(), [
            'never@example.com',
            'soon@example.com',
            'soon@example.com',
          ]);
        },
        { onRcptTo },
      ),
    );
  });
});
