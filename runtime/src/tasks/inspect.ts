import { effectiveFilters } from '../http/filters.ts';

const OPEN = '! open: changes data, with no filter';

export async function printRoutes(): Promise<void> {
  // Not at the top, since the console has no use for the server.
  const { loadRoutes } = await import('../server/server.ts');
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

export async function openConsole(): Promise<void> {
  await (await import('./console.ts')).runConsole();
}
