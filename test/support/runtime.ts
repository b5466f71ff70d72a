import fs from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { Controller } from '#railsish';
import { connect } from '../../runtime/src/database/connect.ts';
import { db, dialect, disconnect } from '../../runtime/src/database/connection.ts';
import { exclusively } from '../../runtime/src/database/schema/migrator.ts';
import { Schema } from '../../runtime/src/database/schema/schema.ts';
import { log } from '../../runtime/src/kernel/logging.ts';
import { settings } from '../../runtime/src/kernel/settings.ts';
import { REPOSITORY, temporaryFolder } from './project.ts';

/** The app's templates, in a folder where tests can leave uploads. */
export const SKELETON = temporaryFolder();
for (const folder of ['app', 'config', 'lib', 'public'])
  fs.symlinkSync(join(REPOSITORY, 'templates/app', folder), join(SKELETON, folder));

process.env.NODE_ENV = 'test';
log().level = 'silent';

/** Gives each test an empty database with these tables: SQLite, or the PostgreSQL of TEST_DATABASE_URL. */
export function useTables(tables = {}) {
  beforeEach(async () => {
    settings.root = SKELETON;
    await connect(process.env.TEST_DATABASE_URL || 'sqlite::memory:');
    if (dialect().name === 'postgresql')
      await sql`drop schema public cascade; create schema public`.execute(db());
    for (const [name, define] of Object.entries(tables)) {
      await new Schema().createTable(name, (t) => {
        define(t);
        t.timestamps();
      });
    }
  });
  afterEach(disconnect);
}

/** The SQL statements that `work` runs. */
export async function queriesOf(work) {
  const executor = Object.getPrototypeOf(Object.getPrototypeOf(db().getExecutor()));
  const { executeQuery } = executor;
  const statements = [];
  executor.executeQuery = function (compiled, ...rest) {
    statements.push(compiled.sql);
    return executeQuery.call(this, compiled, ...rest);
  };
  await work().finally(() => Object.assign(executor, { executeQuery }));
  return statements;
}

export async function withEnv(changes, work) {
  const before = { ...process.env };
  Object.assign(process.env, changes);
  try {
    return await work();
  } finally {
    for (const name of Object.keys(changes)) delete process.env[name];
    Object.assign(process.env, before);
  }
}

/** An authentication of the app's own: the user is whoever the header says. */
export class HeaderLogin extends Controller {
  async identify() {
    const id = Number(this.request.headers['x-user']);
    return id ? { id } : undefined;
  }
}

/** Changes the schema as one migration would. */
export function step(work) {
  return exclusively(() => work(new Schema()));
}
