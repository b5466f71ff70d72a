import { once } from 'node:events';
import { start } from 'node:repl';
import { sql } from 'kysely';
import { loadModels } from '../boot.ts';
import { db } from '../database/connection.ts';
import { transaction } from '../database/transaction.ts';
import { effectiveFilters } from '../http/filters.ts';
import { parts } from '../kernel/lifecycle.ts';
import { loadRoutes } from '../server/server.ts';

const OPEN = '! open: changes data, with no filter';

export async function printRoutes(): Promise<void> {
  const rows = (await loadRoutes()).table.map(({ method, path, controller, action }) => {
    const filters = effectiveFilters(controller, action).map(({ name }) => name || '(a function)');
    const isOpen = method !== 'GET' && filters.length === 0;
    return {
      method,
      path,
      target: `${controller.name}#${action}`,
      filters: isOpen ? OPEN : filters.join(', '),
    };
  });
  const width = (column: 'path' | 'target'): number =>
    Math.max(...rows.map((row) => row[column].length));
  const [paths, targets] = [width('path'), width('target')];
  for (const { method, path, target, filters } of rows)
    console.log(
      `${method.padEnd(6)}  ${path.padEnd(paths)}  ${target.padEnd(targets)}  ${filters}`.trimEnd(),
    );
}

/** A REPL that has the models, what parts add, and `db`, `sql` and `transaction`. */
export async function openConsole(): Promise<void> {
  const models = await loadModels();
  for (const part of parts.values()) Object.assign(models, await part.console?.());
  const repl = start({ prompt: '> ', useGlobal: true });
  for (const [name, value] of Object.entries({ ...models, db, sql, transaction })) {
    Object.defineProperty(repl.context, name, { value, configurable: true, writable: true });
  }
  await once(repl, 'exit');
}
