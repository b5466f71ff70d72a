import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { Design, KINDS } from '../support/design.ts';
import { startPostgresql } from '../support/postgresql.ts';
import { newApp, REPOSITORY, temporaryFolder } from '../support/project.ts';

const MODELS = [
  ['Order', 'Orders'],
  ['admin/Axis', 'AdminAxes'],
  ['Sheep', 'Sheep'],
];
const NAMES = ['type', 'group', 'reply_to', 'index'];
const TYPES = [
  'string',
  'text!',
  'integer!:uniq',
  'float:index',
  'decimal{6.2}!',
  'boolean',
  'date!',
  'json',
  'enum:new:level_1',
  'enum!:level1,live',
  'references{Order}',
  'references{Sheep}!',
  'references{Order}:uniq',
  'many{Sheep}',
  'many{Order}',
];

const model = fc.oneof(
  { weight: 2, arbitrary: fc.constant(MODELS[0]) },
  fc.constantFrom(...MODELS),
);
const name = fc.constantFrom(...NAMES);
const type = fc.constantFrom(...TYPES);
const title = (word) => word.replace(/(?:^|_)(.)/g, (_match, letter) => letter.toUpperCase());
const fields = fc
  .uniqueArray(fc.tuple(name, type), { selector: ([each]) => each, minLength: 2 })
  .map((all) => all.map((each) => each.join(':')).join(' '));
const columns = fc.uniqueArray(name, { minLength: 1, maxLength: 2 }).map((all) => all.join(' '));

const creation = (subject) =>
  fc
    .tuple(fc.constantFrom('model', 'scaffold'), subject, fields)
    .map(([generator, [each], words]) => `${generator} ${each} ${words}`);
const migration = fc
  .tuple(model, name, name, type, columns, fc.nat(8))
  .map(
    ([[, table], one, other, kind, list, choice]) =>
      [
        `Add${title(one)}To${table} ${one}:${kind}`,
        `Remove${title(one)}From${table}`,
        `Rename${title(one)}To${title(other)}In${table}`,
        `Change${title(one)}In${table} ${one}:${kind}`,
        `Change${title(one)}In${table} ${one}:${kind}`,
        `AddIndexTo${table} ${list} --unique`,
        `AddIndexTo${table} ${list}`,
        `RemoveIndexFrom${table} ${list}`,
        `CreateJoinTable${table}Sheep`,
      ][choice],
  )
  .map((words) => `migration ${words}`);
/** A number stands for destroying one of the runs so far. */
const step = fc.oneof(
  creation(model),
  { weight: 7, arbitrary: migration },
  { weight: 2, arbitrary: fc.nat() },
);

describe('any sequence of models, scaffolds, migrations and destroys', () => {
  it('is refused with nothing changed, or leaves an app whose models fit its tables', async function () {
    this.timeout(0);
    const counts = { done: 0, refused: 0 };
    const property = fc.asyncProperty(
      creation(fc.constant(MODELS[0])),
      fc.array(step, { minLength: 16, maxLength: 16 }),
      async (first, steps) => {
        const app = (await newApp('model Sheep group')).linkPackages();
        const done = [];
        for (const each of [first, ...steps]) {
          const command =
            typeof each === 'string'
              ? each
              : `destroy ${(done.at(-1 - (each % 3)) ?? 'model Sheep').replace('destroy ', '').split(' ', 2).join(' ')}`;
          const before = app.snapshot();
          const { error } = await app.run(command);
          counts[error ? 'refused' : 'done'] += 1;
          if (error) {
            assert.doesNotMatch(error, /\n\s+at /, command);
            assert.deepEqual(app.snapshot(), before, command);
            continue;
          }
          done.push(command);
          const { status, output } = app.tryScript('db:check');
          assert.equal(status, 0, `${done.join('\n')}\n${output}`);
        }
        for (const script of ['routes', 'test', 'typecheck', 'lint']) {
          const { status, output } = app.tryScript(script);
          assert.equal(status, 0, `${done.join('\n')}\n${output.slice(-2500)}`);
        }
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 2026),
      numRuns: Number(process.env.RUNS ?? 8),
      endOnFailure: true,
    });
    assert.ok(counts.done > counts.refused / 2 && counts.refused > 0, JSON.stringify(counts));
  });
});

/** An edit picks what it changes by these numbers, so that it fits whatever the models are by then. */
const edit = (...names) =>
  fc.tuple(
    fc.constantFrom(...names),
    fc.noBias(fc.nat(999)),
    fc.noBias(fc.nat(999)),
    fc.noBias(fc.constantFrom(...Object.keys(KINDS))),
  );
const EITHER_WAY = ['renameField', 'changeType', 'addField', 'renameKey'];
const AUTO_ONLY = ['renameTable', 'renameTable', 'renameColumn', 'renameJoinTable', 'replaceValue'];
const change = fc.noBias(
  fc.oneof(fc.record({ named: edit(...EITHER_WAY, 'changeType', 'removeField') }), {
    weight: 2,
    arbitrary: fc.record({
      auto: fc.array(edit(...EITHER_WAY, ...AUTO_ONLY), { minLength: 1, maxLength: 4 }),
    }),
  }),
);

/** What a value means, whichever type holds it. */
function meaningOf(value) {
  const text = (value instanceof Object ? JSON.stringify(value) : String(value))
    .replace('T00:00:00.000Z', '')
    .replace(/^(true|false)$/, (word) => Number(word === 'true'));
  return /^-?[\d.]+(e-?\d+)?$/.test(text) ? Number(text) : text;
}

function assertKept(before, { migrated, rolledBack, again }, old, design) {
  assert.deepEqual(again, migrated);
  const [was, is, back] = [old.byId(before), design.byId(migrated), old.byId(rolledBack)];
  for (const id of Object.keys(was).filter((each) => each in is)) {
    const [from, to] = [old.field(id), design.field(id)];
    const expected = was[id].map((value) => design.replacementOf(id, value));
    if (from?.kind === to?.kind) assert.deepEqual(is[id], expected, id);
    else assert.deepEqual(is[id].map(meaningOf), expected.map(meaningOf), id);
    assert.deepEqual(back[id], design.isMerged(id, old) ? expected : was[id], `${id}, rolled back`);
  }
}

describe('any sequence of migrations, on tables with rows and links', () => {
  let postgresql = {};
  before(async () => {
    postgresql = await startPostgresql('-c fsync=off');
  });
  after(() => postgresql.stop());

  it('keeps what the models read, there and back, or stops at a row, alike on both databases', async function () {
    this.timeout(0);
    const counts = { apps: 0, migrated: 0, stopped: 0 };
    const property = fc.asyncProperty(
      fc.noBias(fc.nat(999)),
      fc.array(change, { minLength: 12, maxLength: 12 }),
      async (first, changes) => {
        let design = new Design();
        const app = (await newApp(...design.commands())).linkPackages();
        const urls = ['sqlite:storage/rows.sqlite3', postgresql.url(`rows_${++counts.apps}`)];
        const done = [];
        design.writeModels(app);
        fs.copyFileSync(`${REPOSITORY}/test/samples/schema-trial.ts`, app.path('tmp/trial.ts'));
        const trial = (old, fill) => {
          const input = JSON.stringify({ urls, isFirst: !old, fill: design.values(old, fill) });
          const { status, output } = app.runFile('tmp/trial.ts', input);
          assert.equal(status, 0, `${done.join('\n')}\n${output}`);
          const [onSqlite, onPostgresql] = JSON.parse(output.trim().split('\n').at(-1));
          assert.deepEqual(onPostgresql, onSqlite, done.join('\n'));
          return onSqlite;
        };
        let { rows } = trial(undefined, first);

        for (const [position, { named, auto }] of changes.entries()) {
          const [old, backup] = [design, temporaryFolder()];
          const FOLDERS = ['app', 'db', 'test', '.railsish'];
          for (const folder of FOLDERS)
            fs.cpSync(app.path(folder), `${backup}/${folder}`, { recursive: true });
          for (const file of ['order.ts', 'sheep.ts'])
            app.write(
              `tmp/before/${file}`,
              app.read(`app/models/${file}`).replaceAll('#app/models/', './'),
            );

          design = old.copy();
          const words = (auto ?? [named]).map(([name, ...choices]) => design[name](...choices));
          if (auto) design.writeModels(app);
          const command = auto ? ['Rework', '--auto', ...design.renamesSince(old)] : words[0];
          if (!command) {
            design = old;
            continue;
          }
          done.push(`${command.join(' ')}   ${JSON.stringify(auto ?? named)}`);
          const { error, output } = await app.run(['migration', ...command]);
          assert.equal(error, undefined, `${done.join('\n')}\n${error}`);
          if (/nothing to write/.test(output)) continue;

          const result = trial(old, first + position);
          counts[result.stop ? 'stopped' : 'migrated'] += 1;
          if (result.stop) {
            assert.match(result.stop, /^cannot (become|be required).*: row \d$/, done.join('\n'));
            assert.deepEqual(result.rows, rows, done.join('\n'));
            for (const folder of FOLDERS) {
              app.remove(folder);
              fs.cpSync(`${backup}/${folder}`, app.path(folder), { recursive: true });
            }
            design = old;
            done.push('(stopped, and taken back)');
          } else assert.doesNotThrow(() => assertKept(rows, result, old, design), done.join('\n'));
          ({ rows } = result);
        }
        const code = [app.snapshot('app'), app.snapshot('db')];
        await app.generate('update --skip-install');
        assert.deepEqual([app.snapshot('app'), app.snapshot('db')], code, done.join('\n'));
        const { status, output } = app.tryScript('test');
        assert.equal(status, 0, `${done.join('\n')}\n${output.slice(-2500)}`);
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 2026),
      numRuns: Number(process.env.RUNS ?? 1),
      endOnFailure: true,
    });
    assert.ok(counts.migrated > counts.stopped, JSON.stringify(counts));
  });
});
