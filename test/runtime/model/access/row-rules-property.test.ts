import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  belongsTo,
  boolean,
  db,
  hasMany,
  integer,
  manyToMany,
  model,
  routes,
  scaffold,
  sql,
  string,
} from '#railsish';
import { Browser } from '#railsish/testing';
import { dialect } from '../../../../runtime/src/database/connection.ts';
import { HeaderLogin, useTables } from '../../../support/runtime.ts';

const IDS = [1, 2, 3, 4, 5];
const STAMPS = { created_at: '2026-01-01T00:00:00.000Z', updated_at: '2026-01-01T00:00:00.000Z' };

/** Each rule for the model, and again in plain code for the test to go by. */
const RULES = {
  mine: [() => (user) => ({ owner: user.id }), (row, user) => row.owner === user],
  open: [() => () => ({ open: true }), (row) => row.open, { visitors: true }],
  chief: [() => (user) => user.id === 3, (_row, user) => user === 3],
  either: [
    ({ Own }) =>
      (user) =>
        Own.where({ owner: user.id }).or({ name: 'a' }),
    (row, user) => row.owner === user || row.name === 'a',
  ],
  member: [
    ({ Member }) =>
      (user) => ({ members: Member.where({ person: user.id }) }),
    (row, user, { members }) =>
      members.some(({ project_id, person }) => project_id === row.id && person === user),
  ],
  inherited: [
    ({ Project }) =>
      () => ({ project: Project.query().visible() }),
    (row, _user, _world, projects) => projects.includes(row.project_id),
    { visitors: true },
  ],
};
const COMMON = ['mine', 'open', 'chief', 'either'];
const ruleSets = fc.record({
  projects: fc.subarray([...COMMON, 'member'], { minLength: 1, maxLength: 2 }),
  tasks: fc.subarray([...COMMON, 'inherited'], { minLength: 1, maxLength: 2 }),
  labels: fc.subarray(COMMON, { maxLength: 2 }),
});

function appWith(rules) {
  const fields = () => ({ name: string(), owner: integer(), open: boolean() });
  class Project extends model('projects', {
    ...fields(),
    tasks: hasMany(() => Task),
    members: hasMany(() => Member),
  }) {}
  class Member extends model('members', { person: integer(), project: belongsTo(() => Project) }) {}
  class Task extends model('tasks', {
    ...fields(),
    project: belongsTo(() => Project),
    labels: manyToMany(() => Label, { through: 'links', keys: ['task_id', 'label_id'] }),
  }) {}
  class Label extends model('labels', {
    ...fields(),
    tasks: manyToMany(() => Task, {
      through: 'links',
      keys: ['label_id', 'task_id'],
      inverse: true,
    }),
  }) {}
  class Reports extends HeaderLogin {
    async show() {
      const counted = async (Own, name) =>
        (await Own.query().withCount(name).all()).map((each) => each.countOf(name));
      return this.json([
        await counted(Project, 'tasks'),
        await counted(Label, 'tasks'),
        await Task.query().sum('owner'),
        [...(await Task.query().countBy('name'))],
        await Project.where({ tasks: null }).pluck('id'),
        await Task.query()
          .not({ labels: Label.where({ name: 'a' }) })
          .pluck('id'),
        (await Label.preload('tasks.project').all()).map(({ tasks }) =>
          tasks.map(({ project }) => project),
        ),
      ]);
    }

    async rename() {
      return this.json(await Task.where({ name: this.param('name') }).updateAll({ name: 'z' }));
    }
  }
  const models = { projects: Project, tasks: Task, labels: Label };
  for (const [table, Own] of Object.entries(models))
    for (const name of rules[table])
      Own.letSee(RULES[name][0]({ Own, Project, Member }), RULES[name][2]);
  return routes((r) => {
    for (const [table, Own] of Object.entries(models))
      r.resources(`/${table}`, scaffold(HeaderLogin, Own, { perPage: 2 }));
    r.get('/report', Reports, 'show');
    r.post('/rename', Reports, 'rename');
  });
}

const id = fc.constantFrom(...IDS);
const name = fc.constantFrom('a', 'b', 'c');
const values = { name, owner: fc.constantFrom(1, 2, 3), open: fc.constantFrom(false, false, true) };
const rowsOf = (more = {}) =>
  fc
    .tuple(
      ...IDS.map((each) =>
        fc.option(fc.record({ id: fc.constant(each), ...values, ...more }), { freq: 6 }),
      ),
    )
    .map((rows) => rows.filter(Boolean));
const world = fc.record({
  projects: rowsOf(),
  tasks: rowsOf({ project_id: id }),
  labels: rowsOf(),
  members: fc.array(fc.record({ project_id: id, person: values.owner }), { maxLength: 5 }),
  links: fc.uniqueArray(fc.record({ task_id: id, label_id: id }), {
    selector: JSON.stringify,
    minLength: 5,
    maxLength: 12,
  }),
});

const table = fc.constantFrom('projects', 'tasks', 'tasks', 'labels');
const input = fc.record(
  { ...values, project_id: id, label_ids: fc.subarray(IDS, { maxLength: 2 }) },
  { requiredKeys: [] },
);
const reading = fc.oneof(
  fc
    .tuple(
      table,
      fc.constantFrom(
        '',
        '.json',
        '/new',
        '?page=2',
        '?term=a',
        '/search?term=b',
        '?sort=name',
        '?sort=project&direction=desc',
      ),
    )
    .map(([each, tail]) => `/${each}${tail}`),
  fc
    .tuple(table, id, fc.constantFrom('', '.json', '/edit'))
    .map(([each, key, tail]) => `/${each}/${key}${tail}`),
  fc
    .tuple(fc.constantFrom('project_id', 'label_ids'), id)
    .map(([key, value]) => `/tasks?filter[${key}]=${value}`),
  fc.constant('/report'),
);
const writing = fc.oneof(
  fc.tuple(table, input).map(([each, body]) => ['POST', `/${each}`, body]),
  fc.tuple(table, id, input).map(([each, key, body]) => ['PATCH', `/${each}/${key}`, body]),
  fc.tuple(table, id).map(([each, key]) => ['DELETE', `/${each}/${key}`]),
  name.map((each) => ['POST', '/rename', { name: each }]),
);

function visibleIn(rows, rules, user) {
  const seen = {};
  for (const each of ['projects', 'tasks', 'labels']) {
    const passes = (row) =>
      rules[each].some(
        (rule) => (user || RULES[rule][2]) && RULES[rule][1](row, user, rows, seen.projects),
      );
    seen[each] = rows[each]
      .filter((row) => rules[each].length === 0 || passes(row))
      .map((row) => row.id);
  }
  return seen;
}

/** The visible rows of `one` and the links between them, with those of `other` that stay hidden in the place of the rest. */
function twin(one, other, rules, user) {
  const seen = visibleIn(one, rules, user);
  const rows = { members: one.members };
  for (const each of Object.keys(seen))
    rows[each] = IDS.flatMap((key) =>
      (seen[each].includes(key) ? one : other)[each].filter((row) => row.id === key),
    );
  for (const each of Object.keys(seen)) {
    const now = visibleIn(rows, rules, user)[each];
    rows[each] = rows[each].filter((row) => seen[each].includes(row.id) || !now.includes(row.id));
  }
  const isSeen = ({ task_id, label_id }) =>
    seen.tasks.includes(task_id) && seen.labels.includes(label_id);
  return {
    ...rows,
    links: [...one.links.filter(isSeen), ...other.links.filter((link) => !isSeen(link))],
  };
}

async function store(rows) {
  for (const [each, own] of Object.entries(rows)) {
    await db().deleteFrom(each).execute();
    const isLink = each === 'links';
    const exists = (link) =>
      rows.tasks.some((row) => row.id === link.task_id) &&
      rows.labels.some((row) => row.id === link.label_id);
    const kept = isLink ? own.filter(exists) : own.map((row) => ({ ...row, ...STAMPS }));
    if (kept.length > 0) await db().insertInto(each).values(kept).execute();
    if (isLink) continue;
    await (dialect().name === 'sqlite'
      ? sql`delete from sqlite_sequence where name = ${each}`
          .execute(db())
          .then(() => sql`insert into sqlite_sequence values (${each}, 100)`.execute(db()))
      : sql`select setval(pg_get_serial_sequence(${each}, 'id'), 100)`.execute(db()));
  }
}

/** A time, and the form token with its random mask. */
const VARYING = /"\d{4}-[\d-]+T[\d:.]+Z"|(?<=name="_csrf" value=")[\w-]+/g;

describe('rows that a user may not see', () => {
  const columns = (t) => {
    t.string('name');
    t.integer('owner');
    t.boolean('open');
  };
  useTables({
    projects: columns,
    labels: columns,
    tasks(t) {
      columns(t);
      t.integer('project_id');
    },
    members(t) {
      t.integer('person');
      t.integer('project_id');
    },
  });

  it('change nothing in any answer that she gets, whatever they hold and whether they exist', async function () {
    this.timeout(180_000);
    await sql`create table links (task_id bigint, label_id bigint)`.execute(db());
    const statuses = new Set();
    const property = fc.asyncProperty(
      ruleSets,
      world,
      world,
      fc.constantFrom(0, 1, 1, 2, 3),
      fc.array(reading, { minLength: 8, maxLength: 8 }),
      fc.array(writing, { minLength: 3, maxLength: 3 }),
      async (rules, one, other, user, paths, writes) => {
        const browser = new Browser(appWith(rules));
        browser.headers['x-user'] = String(user);
        const answers = async (rows) => {
          await store(rows);
          for (const [each, ids] of Object.entries(visibleIn(rows, rules, user)))
            for (const key of IDS)
              assert.equal(
                (await browser.get(`/${each}/${key}.json`)).status,
                ids.includes(key) ? 200 : 404,
              );
          const pages = [];
          for (const path of paths) pages.push(await browser.get(path));
          // Each from the same start: a write may reveal rows, as opening a project does its tasks.
          for (const write of writes) {
            pages.push(await browser.json(...write));
            await store(rows);
          }
          for (const { status } of pages) statuses.add(status);
          return pages.map(({ status, body }) => `${status} ${body.replace(VARYING, '')}`);
        };
        assert.deepEqual(await answers(twin(one, other, rules, user)), await answers(one));
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 2026),
      numRuns: Number(process.env.RUNS ?? 60),
      endOnFailure: true,
    });
    assert.deepEqual([...statuses].sort(), [200, 201, 204, 403, 404, 422]);
  });
});
