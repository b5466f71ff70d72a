import assert from 'node:assert/strict';
import fc from 'fast-check';
import { newApp } from '../support/project.ts';

const MODELS = ['Post', 'Person', 'admin/City', 'admin/Sheep'];
const TABLES = ['Posts', 'People', 'AdminCities', 'AdminSheep'];
const FIELDS = [
  'title',
  'body:text!',
  'size:integer:index',
  'price:decimal{8.2}',
  'state:enum:on:off',
  'notes:text',
];

const index = (list) => fc.nat(list.length - 1);
const reference = fc.option(
  fc
    .tuple(
      fc.constantFrom('owner:references', 'owner:references', 'twin:references', 'links:many'),
      fc.constantFrom(...MODELS),
    )
    .map(([field, model]) => `${field}{${model}}${field.startsWith('twin') ? ':uniq' : ''}`),
  { nil: '' },
);

/** Each is `[generator, name, ...rest]`. Those that the app's state makes invalid are refused, and left out. */
const command = fc.oneof(
  fc
    .tuple(fc.constantFrom(...MODELS), fc.subarray(FIELDS), reference)
    .map(([name, fields, owner]) => ['model', name, ...fields, owner]),
  fc
    .tuple(fc.constantFrom('pages', 'admin/pages', 'admin/reports'), fc.subarray(['home', 'about']))
    .map(([name, actions]) => ['controller', name, ...actions, '--force']),
  fc
    .tuple(
      fc.constantFrom(...MODELS),
      fc.subarray(FIELDS),
      fc.constantFrom('', '--parent=Post', '--access=owner', '--access=login'),
    )
    .map(([name, fields, parent]) => ['scaffold', name, ...fields, parent]),
  fc.constantFrom(['basic-auth', 'User'], ['mailer', 'admin/notes', 'daily']),
  fc.constantFrom('posts', 'people').map((name) => ['eject', name]),
  fc.constantFrom('pages', 'admin/reports').map((name) => ['helper', name]),
  {
    weight: 3,
    arbitrary: fc
      .tuple(
        fc.boolean(),
        index(TABLES.slice(0, 2)),
        fc.oneof(fc.constantFrom(...FIELDS), reference),
        fc.nat(99),
      )
      .map(([adds, table, field, serial]) => [
        'migration',
        `${adds ? `AddF${serial}To` : `RemoveF${serial}From`}${TABLES[table]}`,
        field,
      ]),
  },
);

describe('any sequence of generators', () => {
  it('is undone byte for byte, in any order that its references allow', async function () {
    this.timeout(180_000);
    let undone = 0;
    const property = fc.asyncProperty(
      fc.array(command, { minLength: 4, maxLength: 12 }),
      fc.infiniteStream(fc.nat()),
      async (commands, choices) => {
        const app = await newApp();
        const before = app.snapshot();
        const standing = new Set();
        for (const words of [['model', 'Post', ...FIELDS.slice(0, 4)], ...commands]) {
          if (!(await app.run(words.filter(Boolean))).error)
            standing.add(`${words[0]} ${words[1]}`);
        }

        for (let refused = []; standing.size > 0; ) {
          const candidates = [...standing].filter((each) => !refused.includes(each));
          assert.notEqual(candidates.length, 0, `nothing can go first of: ${[...standing]}`);
          const next = candidates[choices.next().value % candidates.length];
          const { error } = await app.run(`destroy ${next}`);
          if (error) assert.match(error, /is still needed/);
          else standing.delete(next);
          refused = error ? [...refused, next] : [];
          undone += error ? 0 : 1;
        }
        assert.deepEqual(app.snapshot(), before);
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 2026),
      numRuns: Number(process.env.RUNS ?? 30),
      endOnFailure: true,
    });
    assert.ok(undone > 100);
  });
});
