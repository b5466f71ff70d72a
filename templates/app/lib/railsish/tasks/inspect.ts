import { once } from 'node:events';
import { start } from 'node:repl';
import { sql } from 'kysely';
import { loadModels } from '../boot.ts';
import { db } from '../database/connection.ts';
import { transaction } from '../database/transaction.ts';
import { loadRoutes } from '../server/server.ts';

export async function printRoutes(): Promise<void> {
  const { table } = await loadRoutes();
  const width = Math.max(...table.map(({ path }) => path.length));
  for (const { method, path, controller, action } of table) {
    console.log(`${method.padEnd(6)}  ${path.padEnd(width)}  ${controller.name}#${action}`);
  }
}

/** A REPL that has the models, and `db`, `sql` and `transaction`. */
export async function openConsole(): Promise<void> {
  const models = await loadModels();
  const repl = start({ prompt: '> ', useGlobal: true });
  for (const [name, value] of Object.entries({ ...models, db, sql, transaction })) {
    Object.defineProperty(repl.context, name, { value, configurable: true, writable: true });
  }
  await once(repl, 'exit');
}
