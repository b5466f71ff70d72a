import { join, relative } from 'node:path';
import { appLocation } from '../location.ts';
import { appPath, importModule, listModules } from '../settings.ts';
import { type Dependency, ImportGraph } from './graph.ts';
import { bindLate } from './late_bindings.ts';

// Models import each other for their associations, so a concern that imports one model is soon in a cycle with those
// that use it. JavaScript then runs the files in an order that depends on which is imported first, and a class may
// come to extend a concern that has not run yet.

const FOLDERS = ['app/models', 'app/controllers/concerns'];
const CONCERN = /[\\/]app[\\/]\w+[\\/]concerns[\\/]/;

/** Whether what it imports is likely to be used as the file runs, and not only in methods. */
function isNeededAtOnce({ to, isExtended }: Dependency): boolean {
  return isExtended || CONCERN.test(to);
}

async function loadCycle(
  graph: ImportGraph,
  files: readonly string[],
  root: string,
): Promise<void> {
  const imports = files
    .flatMap((file) => graph.importsOf(file))
    .filter(({ to }) => files.includes(to));
  const mixins = new Set(imports.filter(isNeededAtOnce).map(({ to }) => to));
  const [best] = files
    .map((entry) => {
      const order = graph.runOrder(entry);
      const early = imports.filter(({ from, to }) => order.indexOf(from) < order.indexOf(to));
      const fails = early.filter(({ isExtended }) => isExtended).length;
      const risks = early.filter(isNeededAtOnce).length;
      return { entry, fails, risks, waits: early.filter(({ from }) => mixins.has(from)).length };
    })
    .sort((a, b) => a.fails - b.fails || a.risks - b.risks || a.waits - b.waits);
  const load = async (): Promise<void> => {
    for (const file of best ? [best.entry, ...files] : [])
      await importModule(relative(root, file).replace(/\.\w+$/, ''));
  };
  if (!best?.fails) return load();
  // No order works, as when a concern imports two models that both use it.
  const late = imports.filter(
    (each) => mixins.has(each.from) && !isNeededAtOnce(each) && !each.names.includes('*'),
  );
  return bindLate(late, load);
}

async function loadAll(): Promise<void> {
  const root = appPath(appLocation.code);
  const graph = new ImportGraph(root);
  const mixins = FOLDERS.flatMap((folder) =>
    listModules(folder).map((name) => join(root, folder, name)),
  )
    .flatMap((path) => graph.fileAt(path) ?? [])
    .flatMap((file) =>
      CONCERN.test(file)
        ? file
        : graph
            .importsOf(file)
            .filter(isNeededAtOnce)
            .map(({ to }) => to),
    );
  // A cycle that another imports reaches fewer files, and so is loaded before it.
  const reaches = [...new Set(mixins)]
    .map((mixin) => ({ mixin, reach: graph.runOrder(mixin) }))
    .sort((a, b) => a.reach.length - b.reach.length);
  const done = new Set<string>();
  for (const { mixin, reach } of reaches) {
    const cycle = done.has(mixin)
      ? []
      : reach.filter((file) => graph.runOrder(file).includes(mixin));
    for (const file of cycle) done.add(file);
    if (cycle.length > 1) await loadCycle(graph, cycle, root);
  }
}

let loading: Promise<void> | undefined;

/** Loads the concerns that are in an import cycle, and the rest of each cycle, before any other import can enter it. */
export function loadImportCycles(): Promise<void> {
  loading ??= loadAll();
  return loading;
}
