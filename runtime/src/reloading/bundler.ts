import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { BuildContext, BuildResult, Metafile, Plugin } from 'esbuild';
import { type CyclePlan, planImportCycles } from '../kernel/imports/cycles.ts';
import type { Dependency } from '../kernel/imports/graph.ts';
import { standInFor } from '../kernel/imports/late_bindings.ts';
import { appPath, refuseUtf16 } from '../kernel/settings.ts';
import { BuildError, buildErrorsIn, loadEsbuild, report } from '../kernel/tooling/esbuild.ts';
import { IS_COPY } from './app_files.ts';
import { isEntry, SCRIPT_FOLDER } from './protocol.ts';
import { HOST, SCRIPT_OPTIONS, toScript } from './script.ts';

const ENTRY = 'railsish-entry';

export interface Bundle {
  script: string;
  /** Stays the same as long as the server's configuration does. There is none if that cannot be told. */
  serverKey: string | undefined;
  /** The files that went into it. */
  inputs: string[];
  /** The names of the packages that it imports. */
  packages: string[];
}

function importOf(specifier: string): string {
  return `import(${JSON.stringify(specifier)})`;
}

/** The bundle's entry. It runs none of the app's files: the runtime asks for them in its usual order. */
function entryFor(
  files: readonly string[],
  wanted: ReadonlySet<string>,
  cycles: readonly CyclePlan[],
): string {
  // Of two files with one name, the runtime takes the TypeScript one. The last of equal keys counts.
  const modules = files
    .toSorted((a, b) => Number(b.endsWith('.js')) - Number(a.endsWith('.js')))
    .flatMap((file) => {
      const [, path] =
        /^(.+)(?<!\.d)\.(?:tsx?|js)$/.exec(relative(appPath(), file).replaceAll('\\', '/')) ?? [];
      return path && (isEntry(path) || wanted.has(path))
        ? `${JSON.stringify(path)}: () => ${importOf(file)},`
        : [];
    });
  const steps = cycles.flatMap(({ files: members, late }) => [
    ...members.map((file) => `await ${importOf(file)};`),
    ...late.map(
      (each) => `(await ${importOf(standInFor(each))}).$bind(await ${importOf(each.to)});`,
    ),
  ]);
  return `${HOST}.provide({ ${modules.join('\n')} }, async () => { ${steps.join('\n')} });`;
}

/** Sends the imports that are bound late to their stand-ins. */
function lateBindings(late: readonly Dependency[]): Plugin {
  const specifiers = late.map(({ specifier }) => specifier.replace(/[.+*?^${}()|[\]\\]/g, '\\$&'));
  return {
    name: 'late-bindings',
    setup(build) {
      build.onResolve(
        { filter: new RegExp(`^(${specifiers.join('|')})$`) },
        ({ path, importer, kind }) => {
          const found = late.find(({ from, specifier }) => from === importer && specifier === path);
          return found && kind === 'import-statement'
            ? build.resolve(standInFor(found), { kind, resolveDir: appPath() })
            : undefined;
        },
      );
    },
  };
}

/** A server's hooks may hold on to any of the app's classes that its configuration imports. */
function serverKeyOf(inputs: Metafile['inputs']): string | undefined {
  const files = Object.entries(inputs).filter(([path]) =>
    /^config\/(application|server)\./.test(path),
  );
  return files.every(([, { imports }]) => imports.every(({ external }) => external))
    ? JSON.stringify(files.map(([path]) => readFileSync(appPath(path), 'utf8')))
    : undefined;
}

async function explain(error: unknown): Promise<never> {
  const errors = buildErrorsIn(error);
  for (const { location } of errors) if (location) refuseUtf16(appPath(location.file));
  throw new BuildError(await report(errors, 'error'));
}

/** Bundles the app's server code with esbuild, which parses only the files that have changed. */
export class Bundler {
  #context: BuildContext | undefined;
  /** The late imports that the context was made for. */
  #late = '';
  #entry = '';

  /** `files` are all that the app has, and `wanted` names more entries among them. It throws a SetupError for a mistake in them. */
  async build(files: readonly string[], wanted: ReadonlySet<string>): Promise<Bundle> {
    const cycles = planImportCycles();
    this.#entry = entryFor(files, wanted, cycles);
    const result = await this.#rebuild(cycles.flatMap(({ late }) => late)).catch(explain);
    const inputs = Object.entries(result.metafile?.inputs ?? {});
    const names = inputs.flatMap(([, { imports }]) =>
      imports.flatMap(
        ({ path, external }) => (external && /^(@[^/]+\/)?\w[\w.-]*/.exec(path)?.[0]) || [],
      ),
    );
    return {
      script: toScript(
        result.outputFiles?.find(({ path }) => path.endsWith('.js'))?.text ?? '',
        new Set(inputs.map(([path]) => path)),
      ),
      serverKey: serverKeyOf(result.metafile?.inputs ?? {}),
      inputs: inputs.map(([path]) => resolve(appPath(), path)),
      packages: [...new Set(names)],
    };
  }

  async dispose(): Promise<void> {
    const context = this.#context;
    this.#context = undefined;
    await context?.dispose();
  }

  async #rebuild(late: readonly Dependency[]): Promise<BuildResult> {
    if (this.#late !== JSON.stringify(late)) await this.dispose();
    this.#late = JSON.stringify(late);
    const entry: Plugin = {
      name: ENTRY,
      setup: (build) => {
        const filter = new RegExp(`^${ENTRY}$`);
        build.onResolve({ filter }, () => ({ path: ENTRY, namespace: ENTRY }));
        build.onLoad({ filter, namespace: ENTRY }, () => ({
          contents: this.#entry,
          resolveDir: appPath(),
        }));
      },
    };
    this.#context ??= await (await loadEsbuild()).context({
      ...SCRIPT_OPTIONS,
      absWorkingDir: appPath(),
      entryPoints: [ENTRY],
      outdir: SCRIPT_FOLDER,
      write: false,
      bundle: true,
      platform: 'node',
      target: `node${process.versions.node}`,
      packages: 'external',
      external: IS_COPY ? ['./lib/railsish/*'] : [],
      // Node runs each file that is imported, whatever package.json says about its side effects.
      ignoreAnnotations: true,
      keepNames: true,
      sourcemap: 'inline',
      sourcesContent: false,
      metafile: true,
      logLevel: 'silent',
      plugins: late.length > 0 ? [entry, lateBindings(late)] : [entry],
    });
    return this.#context.rebuild();
  }
}
