// The property test of migrations runs this as tmp/trial.ts in its app. On each database it runs the newest
// migration up, down and up again, and prints what the models read each time.
import assert from 'node:assert/strict';
import { db, sql, transaction } from '#railsish';
import { boot, loadModels } from '../node_modules/railsish/dist/boot.js';
import { connect, reach } from '../node_modules/railsish/dist/database/connect.js';
import { dialect, disconnect } from '../node_modules/railsish/dist/database/connection.js';
import { migrate, rollback } from '../node_modules/railsish/dist/database/schema/migrator.js';
import { definitionOf } from '../node_modules/railsish/dist/model/definition.js';
import { checkSchema } from '../node_modules/railsish/dist/tasks/check/check.js';

const { urls, isFirst, fill } = JSON.parse(process.argv[2]);
const run = async (text) => (await sql.raw(text).execute(db())).rows;

async function addViewAndTrigger() {
  await run('create table journal (order_id bigint)');
  await run('create view flock as select id from sheep');
  const note = 'begin insert into journal values (new.id);';
  if (dialect().name === 'sqlite')
    return run(`create trigger noted after insert on ORDERS ${note} end`);
  await run(
    `create function note() returns trigger language plpgsql as $$ ${note} return new; end $$`,
  );
  await run('create trigger noted after insert on orders for each row execute function note()');
}

/** The view still reads, the trigger still fires, and new links can be made. None of that is stored. */
async function assertWorking({ Order }) {
  assert.equal((await run('select * from flock')).length, 3);
  const undo = new Error('undo');
  await transaction(async () => {
    const links = [...definitionOf(Order).links.values()].map(({ idsName }) => [idsName, [1]]);
    const { id } = await Order.create(Object.fromEntries(links));
    assert.equal((await run(`select * from journal where order_id = ${id}`)).length, 1);
    throw undo;
  }).catch((error) => assert.equal(error, undo));
}

/** The values of each field, with the ids of the records that an association leads to. */
async function read(models) {
  await assertWorking(models);
  const values = {};
  for (const Model of Object.values(models))
    for (const [name, { kind }] of definitionOf(Model).fields) {
      const records = await Model.preload(...(kind === 'column' ? [] : [name])).all();
      const idsOf = (others) =>
        [others ?? []]
          .flat()
          .map(({ id }) => id)
          .sort();
      values[`${Model.name}.${name}`] = records.map((record) =>
        kind === 'column' ? record[name] : idsOf(record[name]),
      );
    }
  return values;
}

async function tryMigration(models) {
  const old = { ...(await import('./before/order.ts')), ...(await import('./before/sheep.ts')) };
  const error = await migrate().catch((failure) => failure);
  if (error) {
    const stop = /cannot .*?: row \d/.exec(error.message)?.[0] ?? error.message;
    return { stop, rows: await read(old) };
  }
  const migrated = await read(models);
  await rollback();
  const rolledBack = await read(old);
  await migrate();
  return { migrated, rolledBack, again: await read(models) };
}

async function start(models) {
  await migrate();
  await addViewAndTrigger();
  for (const Model of Object.values(models)) for (const _row of [1, 2, 3]) await Model.create({});
  return {};
}

await boot();
const models = await loadModels();
await checkSchema([]);
const results = [];
for (const url of urls) {
  await connect(url);
  await reach(url, { create: true });
  const result = await (isFirst ? start(models) : tryMigration(models));
  for (const [model, name, values] of result.stop ? [] : fill)
    for (const [index, value] of values.entries())
      assert.ok(await (await models[model].find(index + 1)).update({ [name]: value }));
  results.push({ ...result, rows: result.rows ?? (await read(models)) });
}
await disconnect();
console.log(JSON.stringify(results));
