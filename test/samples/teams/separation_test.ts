// A test for the invoicing sample. It plays one random script of requests to the first team twice:
// with the other teams idle, and with random requests to them in between. Every answer has to be the
// same. The clock is stopped and the next ids are set before each step, so that even those are equal.
import assert from 'node:assert/strict';
import { describe, it, mock } from 'node:test';
import fc from 'fast-check';
import { db, sql, UploadedFile } from '#railsish';
import { databaseInfo } from '#railsish/extend';
import { runJobs } from '#railsish/jobs';
import { Browser, sentMail, useApp } from '#railsish/testing';
import { logIn, passwordFields } from '#test/support/login.ts';
import { setRoles } from '#test/support/roles.ts';
import { withToken } from '#test/support/token.ts';

const SEEDS = (process.env.TEAMS_SEEDS ?? '1 2 3').split(' ').map(Number);
const STEPS = 70;
const TABLES = ['customers', 'tags', 'invoices', 'line_items', 'comments', 'invitations'];
const NAMES = ['Acme', 'Bolt', 'Crane', 'Delta'];
const csv = (...lines) => ({ file: UploadedFile.of('rows.csv', lines.join('\n')) });

/** Each gives a request. `pick` gives an id, which may be that of another team's record. */
const WRITES = {
  customer: ({ name, pick }) => [
    'POST',
    '/customers',
    { name, email: name === 'Acme' ? 'acme@example.com' : null, contact_id: pick('users') },
  ],
  tag: ({ name }) => ['POST', '/tags', { name }],
  invoice: ({ name, pick }) => [
    'POST',
    '/invoices',
    { customer_id: pick('customers'), status: 'draft', original: UploadedFile.of('a.txt', name) },
  ],
  apiInvoice: ({ pick }) => [
    'POST',
    'api/invoices',
    { customer_id: pick('customers'), status: 'draft', team_id: 1, number: 1 },
  ],
  line: ({ name, pick }) => [
    'PATCH',
    `/invoices/${pick('invoices')}`,
    {
      line_items: [
        { description: name, quantity: 2, price: '1.10' },
        ...(name === 'Acme' ? [{ id: pick('line_items'), quantity: 3 }] : []),
      ],
    },
  ],
  comment: ({ name, pick }) => [
    'POST',
    '/comments',
    {
      body: name,
      ...(name < 'C' ? { invoice_id: pick('invoices') } : { customer_id: pick('customers') }),
    },
  ],
  link: ({ pick }) => ['PATCH', `/invoices/${pick('invoices')}`, { tag_ids: [pick('tags')] }],
  move: ({ pick }) => [
    'PATCH',
    `api/invoices/${pick('invoices')}`,
    { customer_id: pick('customers') },
  ],
  rename: ({ name, pick }) => ['PATCH', `/customers/${pick('customers')}`, { name, team_id: 2 }],
  destroy: ({ name, pick }) => {
    const table = ['customers', 'tags', 'invoices'][NAMES.indexOf(name) % 3];
    return ['DELETE', `/${table}/${pick(table)}`];
  },
  bulk: ({ pick }) => [
    'POST',
    '/invoices/bulk',
    { action: 'destroy', ids: [pick('invoices')], count: 1 },
  ],
  importById: ({ name, pick }) => [
    'POST',
    '/customers/import',
    csv('id,name,team_id', `${pick('customers')},${name},2`),
  ],
  importByName: ({ name }) => [
    'POST',
    '/invoices/import',
    csv('customer,status,tags', `${name},draft,`),
  ],
  invite: ({ name }) => ['POST', '/invitations', { email: `${name}@example.com`, role: 'member' }],
  job: () => ['POST', '/invoices/send_drafts', {}],
};

const READS = ({ name, pick }) => [
  '',
  '?confirm_destroy=teams-1',
  '/memberships',
  '/invitations',
  '/customers.json',
  '/customers.csv',
  '/customers/new',
  `/customers/search?term=${name}`,
  `/customers/${pick('customers')}`,
  '/invoices?sort=customer',
  `/invoices.csv?term=${name}`,
  `/invoices.json?filter[customer_id]=${pick('customers')}`,
  '/invoices/new',
  `/invoices/${pick('invoices')}`,
  `/invoices/${pick('invoices')}/edit`,
  `/invoices/${pick('invoices')}/files/original`,
  '/invoices/summary?by=customer&sum=total',
  '/comments',
  'api/invoices',
  `api/invoices/${pick('invoices')}`,
];

const move = fc.record({
  write: fc.constantFrom('customer', 'invoice', ...Object.keys(WRITES)),
  name: fc.constantFrom(...NAMES),
  picks: fc.array(fc.nat(999), { minLength: 12, maxLength: 12 }),
});
const step = fc.record({ own: move, others: fc.array(move, { minLength: 2, maxLength: 2 }) });

async function setNextIds(id) {
  for (const table of TABLES)
    await (databaseInfo().name === 'sqlite'
      ? sql`update sqlite_sequence set seq = ${id - 1} where name = ${table}`
      : sql`select setval(pg_get_serial_sequence(${table}, 'id'), ${id - 1})`
    ).execute(db());
}

async function idsByTeam(table) {
  const [source, column] = table === 'users' ? ['memberships', 'user_id'] : [table, 'id'];
  return db()
    .selectFrom(source)
    .select([`${column} as id`, 'team_id'])
    .orderBy('id')
    .execute();
}

/** Leaves out what is random: a form's tokens, and the hashes that include an upload's key. */
function withoutSecrets({ status, location, body }) {
  const text = body.replace(
    /(name="((_csrf|_pass|_version|_was_original)" value="|form-|_at_))[^"]*/g,
    '$1',
  );
  return { status, location, parts: text.split(/(?=<)/) };
}

/** `foreign` has, for each step, the other teams' ids as the busy run saw them. It fills that in. */
async function play(script, foreign, isBusy) {
  await setRoles('one', { two: 'owner' });
  const [browser, client] = [await logIn('one'), await withToken('one')];
  const send = (who, team, method, path, body) =>
    path.startsWith('api')
      ? client.json(method, `/api/teams/${team}${path.slice(3)}`, body)
      : method === 'GET'
        ? who.get(`/teams/${team}${path}`)
        : who.json(method, `/teams/${team}${path}`, body);
  const known = async () =>
    Object.fromEntries(
      await Promise.all([...TABLES, 'users'].map(async (table) => [table, await idsByTeam(table)])),
    );
  /** Three of four ids are the team's own. */
  const picker = ({ picks }, team, rows, others) => {
    let turn = 0;
    return (table) => {
      const number = picks[turn++ % picks.length];
      const own = rows[table].filter((row) => row.team_id === team);
      const pool = number % 4 ? own : others[table].filter((row) => row.team_id !== team);
      return pool[number % pool.length]?.id ?? 999_999;
    };
  };

  // In the busy run, a newcomer joins the second team and has a third of their own.
  const newcomer = new Browser();
  let third = 2;
  if (isBusy) {
    const account = { login: 'three', email: 'three@example.com' };
    await newcomer.post('/user/signup', { ...account, ...passwordFields('a long password') });
    await db().updateTable('users').set({ activated: true }).execute();
    await newcomer.post('/user/login', { login: 'three', password: 'a long password' });
    await send(browser, 2, 'POST', '/invitations', { email: account.email, role: 'admin' });
    await runJobs();
    const accepted = await newcomer.post(/\/invitations\/\S+/.exec(sentMail.at(-1).text)[0]);
    assert.equal(accepted.location, '/teams/2');
  }
  // SQLite has a counter for a table only once that has had a row.
  await send(browser, 1, 'POST', '/invitations', { email: 'first@example.com', role: 'viewer' });
  await runJobs();
  await db().deleteFrom('invitations').execute();

  const [answers, succeeded] = [[], new Set()];
  for (const [index, { own, others }] of script.entries()) {
    await setNextIds(1000 * (index + 1));
    if (isBusy && index % 25 === 0) {
      if (third > 2) assert.equal((await send(newcomer, third, 'DELETE', '')).status, 204);
      third = (await newcomer.json('POST', '/teams', { name: 'Third' })).json.id;
    }
    for (const [turn, each] of isBusy ? others.entries() : []) {
      const isThird = turn === 1 && !['apiInvoice', 'move'].includes(each.write);
      const [who, team, rows] = [isThird ? newcomer : browser, isThird ? third : 2, await known()];
      const request = WRITES[each.write]({ ...each, pick: picker(each, team, rows, rows) });
      const { status } = await send(who, team, ...request);
      assert.ok(status < 500, `${request} gave ${status}`);
      if (status < 300) succeeded.add(`others: ${each.write}`);
      await runJobs();
    }

    await setNextIds(1000 * (index + 1) + 500);
    const rows = await known();
    foreign[index] ??= rows;
    const choices = { ...own, pick: picker(own, 1, rows, foreign[index]) };
    const reads = READS(choices).filter((_path, at) => (at + index) % 4 === 0);
    for (const request of [WRITES[own.write](choices), ...reads.map((path) => ['GET', path])]) {
      const answer = withoutSecrets(await send(browser, 1, ...request));
      assert.ok(answer.status < 500, `${request} gave ${answer.status}`);
      if (answer.status < 300 && request[0] !== 'GET') succeeded.add(`own: ${own.write}`);
      answers.push({ request: JSON.stringify(request.slice(0, 2)), ...answer });
      await runJobs();
    }
  }
  return { answers, succeeded };
}

describe("the answers to one team's requests", () => {
  useApp({ unrestricted: true });
  // An export waits for the end of the current second.
  mock.timers.enable({ apis: ['Date'], now: new Date().setMilliseconds(999) });
  const everSucceeded = new Set();

  for (const seed of SEEDS) {
    const [script, foreign] = [fc.sample(step, { seed, numRuns: STEPS }), []];
    let busy = null;

    it(`are recorded while other teams are busy (seed ${seed})`, async () => {
      busy = await play(script, foreign, true);
      assert.ok(busy.answers.length > STEPS);
      for (const each of busy.succeeded) everSucceeded.add(each);
    });

    it(`are the same while they are idle (seed ${seed})`, async () => {
      const idle = await play(script, foreign, false);
      for (const [index, answer] of idle.answers.entries())
        assert.deepEqual(busy.answers[index], answer);
    });
  }

  it('come from scripts in which every kind of write has succeeded, on both sides', () => {
    const all = Object.keys(WRITES).flatMap((name) => [`own: ${name}`, `others: ${name}`]);
    assert.deepEqual(
      all.filter((each) => !everSucceeded.has(each)),
      [],
    );
  });
});
