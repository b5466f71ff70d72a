import assert from 'node:assert/strict';
import fc from 'fast-check';
import { db, integer, model, routes, scaffold, string } from '#railsish';
import { Browser } from '#railsish/testing';
import { HeaderLogin, useTables } from '../../../support/runtime.ts';

const FIELDS = ['a', 'b', 'owner'];

/** Each test, with what the reference model needs to know: whether it looks at the record. */
const TESTS = {
  always: () => true,
  never: () => false,
  admin: (_record, user) => user?.id === 3,
  owner: (record, user) => record.owner === user?.id,
  broken: (record) => record.a.no.such,
};

/** The semantics, on plain rows. */
function reference(rules, user) {
  const applying = (access, field) =>
    rules.filter(
      (rule) =>
        [access, 'letAccess'].includes(rule.method) &&
        (rule.fields === 'all' || rule.fields.includes(field)),
    );
  const may = (access, field, row, usable = () => true) => {
    const found = applying(access, field);
    return (
      found.length === 0 ||
      found.some(({ test }) => test !== 'broken' && usable(test) && TESTS[test](row, user))
    );
  };
  return {
    reads: (field, row) => may('letRead', field, row),
    writes: (field, row) => may('letWrite', field, row),
    readsAll: (field) => may('letRead', field, {}, (test) => test !== 'owner'),
  };
}

const rule = fc.record({
  method: fc.constantFrom('letRead', 'letWrite', 'letAccess'),
  fields: fc.oneof(fc.constant('all'), fc.subarray(FIELDS, { minLength: 1 })),
  test: fc.constantFrom(...Object.keys(TESTS)),
});
const request = fc.record({
  user: fc.nat(3),
  id: fc.constantFrom(1, 2),
  field: fc.constantFrom('a', 'b'),
  body: fc.record(
    { a: fc.constant('typed'), b: fc.constant('typed'), owner: fc.integer({ min: 1, max: 3 }) },
    { requiredKeys: [] },
  ),
});

describe('random rules, users and requests', () => {
  useTables({
    things(t) {
      t.string('a');
      t.string('b');
      t.integer('owner');
    },
  });

  it('agree with a reference model', async function () {
    this.timeout(120_000);
    const stamps = { created_at: new Date(0), updated_at: new Date(0) };
    const rows = [
      { id: 1, a: 'z-a1', b: 'z-b1', owner: 1 },
      { id: 2, a: 'y-a2', b: 'y-b2', owner: 2 },
    ];
    const stored = () =>
      db()
        .selectFrom('things')
        .select(['id', ...FIELDS])
        .orderBy('id')
        .execute();
    const outcomes = new Set();

    const property = fc.asyncProperty(
      fc.array(rule, { maxLength: 5 }),
      fc.array(request, { minLength: 3, maxLength: 5 }),
      async (rules, requests) => {
        class Thing extends model('things', { a: string(), b: string(), owner: integer() }) {}
        for (const { method, fields, test } of rules) Thing[method](fields, { if: TESTS[test] });
        const browser = new Browser(
          routes((r) => r.resources('/things', scaffold(HeaderLogin, Thing))),
        );

        for (const { user, id, field, body } of requests) {
          const { reads, writes, readsAll } = reference(rules, user ? { id: user } : undefined);
          const row = rows[id - 1];
          browser.headers['x-user'] = String(user);
          const expectWrite = async (method, path, allowed, after) => {
            await db().deleteFrom('things').execute();
            await db()
              .insertInto('things')
              .values(rows.map((each) => ({ ...each, ...stamps })))
              .execute();
            if (method === 'POST') await db().deleteFrom('things').execute();
            const before = await stored();
            const { status, json } = await browser.json(method, path, body);
            assert.equal(status === 403, !allowed, `${method} answered ${status}`);
            assert.deepEqual(await stored(), allowed ? after(json) : before);
            outcomes.add(`${method} ${allowed}`);
          };
          const mayAssign = (judged, old) =>
            FIELDS.some((name) => writes(name, judged)) &&
            Object.keys(body).every(
              (name) => writes(name, judged) || (reads(name, judged) && body[name] === old[name]),
            );

          const created = { a: null, b: null, owner: null, ...body };
          await expectWrite('POST', '/things', mayAssign(created, {}), (json) => [
            { id: json.id, ...created },
          ]);
          await expectWrite(
            'DELETE',
            `/things/${id}`,
            FIELDS.every((name) => writes(name, row)),
            () => rows.filter((each) => each !== row),
          );
          await expectWrite('PATCH', `/things/${id}`, mayAssign(row, row), () =>
            rows.map((each) => (each === row ? { ...row, ...body } : each)),
          );
          await db().updateTable('things').set(row).where('id', '=', id).execute();

          for (const path of ['/things', '/things.json', `/things/${id}`, `/things/${id}.json`]) {
            assert.equal(
              (await browser.get(path)).body.includes(row[field]),
              reads(field, row),
              path,
            );
          }
          for (const path of [`/things/${id}/edit`, '/things/search'])
            assert.ok(reads(field, row) || !(await browser.get(path)).body.includes(row[field]));
          const ids = async (query) =>
            (await browser.get(`/things.json?${query}`)).json.records.map((record) => record.id);
          assert.deepEqual(await ids(`term=${row[field]}`), readsAll(field) ? [id] : []);
          assert.deepEqual(await ids(`sort=${field}`), readsAll(field) ? [2, 1] : [1, 2]);
        }
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 80 });
    assert.equal(outcomes.size, 6);
  });
});
