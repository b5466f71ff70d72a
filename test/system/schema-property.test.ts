import assert from 'node:assert/strict';
import fc from 'fast-check';
import { newApp } from '../support/project.ts';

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
          const { status, output } = app.exec('node', [
            '--import',
            'tsx',
            'lib/railsish/cli.ts',
            'db:check',
          ]);
          assert.equal(status, 0, `${done.join('\n')}\n${output}`);
        }
        for (const script of ['routes', 'test', 'typecheck', 'lint']) {
          const { status, output } = app.exec('npm', ['run', '--silent', script]);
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
