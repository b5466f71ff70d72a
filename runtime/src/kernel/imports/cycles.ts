import { join, relative } from 'node:path';
import { appLocation } from '../location.ts';
import { appPath, importModule, listModules } from '../settings.ts';
import { type Dependency, ImportGraph } from './graph.ts';
import { bindLate } from './late_bindings.ts';
import { reloadedCode } from './reloaded_code.ts';

// Models import each other for their associations, so a concern that imports one model is soon in a cycle with those
// that use it. JavaScript then runs the files in an order that depends on which is imported first, and a class may
// come to extend a concern that has not run yet.

const FOLDERS = ['app/models', 'app/controllers/concerns'];
const CONCERN = /[\\/]app[\\/]\w+[\\/]concerns[\\/]/;

/** Whether what it imports is likely to be used as the file runs, and not only in methods. */
function isNeededAtOnce({ to, isExtended }: Dependency): boolean {
  return isExtended || CONCERN.test(to);
}

/** How to load one cycle. */
export interface CyclePlan {
  /** In the order to import them in. */
  files: string[];
  /** The imports to take out of the cycle, where no order works. */
  late: Dependency[];
}

function planCycle(graph: ImportGraph, files: readonly string[]): CyclePlan {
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
  // No order works when, for example, a concern imports two models that both use it.
  const late = best?.fails
    ? imports.filter(
        (each) => mixins.has(each.from) && !isNeededAtOnce(each) && !each.names.includes('*'),
      )
    : [];
  return { files: best ? [best.entry, ...files] : [], late };
}

/** The cycles that a concern or a base class is in, in the order to load them in. */
export function planImportCycles(): CyclePlan[] {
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
  return reaches.flatMap(({ mixin, reach }) => {
    const cycle = done.has(mixin)
      ? []
      : reach.filter((file) => graph.runOrder(file).includes(mixin));
    for (const file of cycle) done.add(file);
    return cycle.length > 1 ? planCycle(graph, cycle) : [];
  });
}

async function loadAll(): Promise<void> {
  for (const { files, late } of planImportCycles()) {
    const load = async (): Promise<void> => {
      for (const file of files)
        await importModule(relative(appPath(appLocation.code), file).replace(/\.\w+$/, ''));
    };
    await (late.length > 0 ? bindLate(late, load) : load());
  }
}

let loading: Promise<void> | undefined;

/** Loads the concerns that are in an import cycle, and the rest of each cycle, before any other import can enter it. */
export function loadImportCycles(): Promise<void> {
  const reloaded = reloadedCode();
  if (reloaded) return reloaded.loadImportCycles();
  loading ??= loadAll();
  return loading;
}
