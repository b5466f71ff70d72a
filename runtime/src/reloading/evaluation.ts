import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import nodeModule, { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { codeVersion, type ReloadedCode } from '../kernel/imports/reloaded_code.ts';
import { appPath, explainFailedImport, moduleFile } from '../kernel/settings.ts';
import { isEntry, SCRIPT_FOLDER } from './protocol.ts';

type Exports = Record<string, unknown>;

/** The packages that the app has imported, by their specifier. */
const packages = new Map<string, Exports>();

/**
 * V8 would cache every version's script, and let replaced versions pile up to four times the live heap. With
 * 100 scaffolds that passed a gigabyte. It is set at the first reload, since other flags void Node's compile cache.
 */
function collectGarbageSooner(): void {
  Reflect.get(nodeModule, 'flushCompileCache')?.();
  setFlagsFromString('--no-compilation-cache --heap-growing-percent=50');
}

/** An app's files are ES modules, unless their names say otherwise. */
function requireIn(path: string): (specifier: string) => unknown {
  if (/\.c[jt]s$/.test(path)) return createRequire(appPath(path));
  throw new ReferenceError('require is not defined in an ES module. Use import.');
}

/** One version of the app's code. */
export class Evaluation implements ReloadedCode {
  readonly #file = appPath(SCRIPT_FOLDER, `app-${process.pid}-${codeVersion()}.cjs`);
  readonly #onUnbundled: (path: string) => Promise<void>;
  readonly #intervals: NodeJS.Timeout[] = [];
  readonly #imported = new Map<string, Promise<Exports>>();
  #modules: Record<string, () => Promise<Exports>> = {};
  /** Node keeps a source map only as long as its module. */
  #module: NodeJS.Module | undefined;
  loadImportCycles = async (): Promise<void> => {};

  /** `onUnbundled` runs before a module that the bundle lacks is imported from its file. */
  constructor(onUnbundled: (path: string) => Promise<void>) {
    this.#onUnbundled = onUnbundled;
  }

  /** Imports the packages that the script needs. The app's own files run when they are asked for. */
  async run(script: string): Promise<void> {
    if (codeVersion() === 2) collectGarbageSooner();
    mkdirSync(dirname(this.#file), { recursive: true });
    writeFileSync(this.#file, script);
    const require = createRequire(this.#file);
    try {
      require(this.#file);
      this.#module = require.cache[require.resolve(this.#file)];
      delete require.cache[require.resolve(this.#file)];
    } finally {
      rmSync(this.#file);
    }
    const host = {
      take: this.#take.bind(this),
      meta: this.#meta.bind(this),
      require: requireIn,
      provide: (modules: Record<string, () => Promise<Exports>>, cycles: () => Promise<void>) => {
        this.#modules = modules;
        this.loadImportCycles = cycles;
      },
    };
    const repeat = (...given: Parameters<typeof setInterval>): NodeJS.Timeout => {
      const interval = setInterval(...given);
      this.#intervals.push(interval);
      return interval;
    };
    await this.#module?.exports(host, repeat);
  }

  async importModule(path: string, fromDisk: () => Promise<Exports>): Promise<Exports> {
    const load = this.#modules[path];
    if (!load) {
      if (isEntry(path) || !moduleFile(path)) return {};
      await this.#onUnbundled(path);
      return fromDisk();
    }
    const imported = this.#imported.get(path) ?? load();
    this.#imported.set(path, imported);
    return imported;
  }

  /** Otherwise they would go on running code that is out of date. */
  clearIntervals(): void {
    for (const interval of this.#intervals.splice(0)) clearInterval(interval);
  }

  async #take(
    specifier: string,
    names: string[],
    load: () => Promise<Exports>,
  ): Promise<unknown[]> {
    let exported = packages.get(specifier);
    try {
      exported ??= await load().catch(explainFailedImport);
    } catch (error) {
      if (!(error instanceof Error) || !error.message.includes(this.#file)) throw error;
      // A new error has the line of the import in its stack.
      throw new Error(error.message.replace(` imported from ${this.#file}`, ''));
    }
    packages.set(specifier, exported);
    const missing = names.find((name) => name !== '*' && !(name in exported));
    if (missing)
      throw new SyntaxError(`The module '${specifier}' has no export named '${missing}'.`);
    return names.map((name) => (name === '*' ? exported : exported[name]));
  }

  #meta(path: string): Partial<ImportMeta> {
    const filename = appPath(path);
    const url = pathToFileURL(filename).href;
    const resolve = (specifier: string): string =>
      /^(\.|\/|\w+:)/.test(specifier)
        ? new URL(specifier, url).href
        : pathToFileURL(createRequire(filename).resolve(specifier)).href;
    return { url, filename, dirname: dirname(filename), resolve };
  }
}
