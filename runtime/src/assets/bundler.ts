import { realpathSync } from 'node:fs';
import { dirname, extname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildOptions, BuildResult, Metafile, Plugin } from 'esbuild';
import { appPath } from '../kernel/settings.ts';
import { BuildError, buildErrorsIn, loadEsbuild, report } from '../kernel/tooling/esbuild.ts';
import { ASSETS_PATH, type Entry, ISLANDS_FOLDER } from './entries.ts';
import { explainServerCode, refuseServerCode } from './server_code.ts';

/** The files that a stylesheet or a script can refer to. Each is copied, with a hash in its name. */
export const FILE_TYPES: Readonly<Record<string, string>> = {
  '.avif': 'image/avif',
  '.cur': 'image/x-icon',
  '.eot': 'application/vnd.ms-fontobject',
  '.gif': 'image/gif',
  '.ico': 'image/x-icon',
  '.jpeg': 'image/jpeg',
  '.jpg': 'image/jpeg',
  '.otf': 'font/otf',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.ttf': 'font/ttf',
  '.webp': 'image/webp',
  '.woff': 'font/woff',
  '.woff2': 'font/woff2',
};

const BROWSERS = ['chrome111', 'edge111', 'firefox115', 'safari16.4'];
/** The runtime's own code for the browser. */
const BROWSER_FOLDER = join(dirname(fileURLToPath(import.meta.url)), 'browser');
/** esbuild needs an output folder, but writes nothing to it. */
const OUTPUT_FOLDER = 'dist/assets';

type Options = BuildOptions & { write: false; metafile: true };

export interface Compiled {
  /** By their paths under ASSETS_PATH. */
  files: Map<string, Uint8Array>;
  metafile: Metafile;
  warnings: string;
}

/** `url(/icon.svg)` and `@import "/theme.css"` name files in public/, and stay as they are. */
const publicUrls: Plugin = {
  name: 'public-urls',
  setup(build) {
    build.onResolve({ filter: /^\// }, ({ kind, path }) =>
      kind === 'url-token' || kind === 'import-rule' ? { path, external: true } : undefined,
    );
  },
};

/** The package has it compiled, and an app's copy of the runtime as TypeScript. */
function browserModule(name: string): string {
  return join(BROWSER_FOLDER, name + extname(import.meta.url));
}

function entryPoint({ kind, source }: Entry): string {
  if (kind === 'runtime') return browserModule(source);
  return kind === 'island' ? `island:${source}` : `./${source}`;
}

/** An island's entry is a module that hands the island's exports to `hydrateIslands`. */
function islandEntries(root: string): Plugin {
  const hydration = browserModule('hydration');
  return {
    name: 'island-entries',
    setup(build) {
      build.onResolve({ filter: /^island:/ }, ({ path }) => ({
        namespace: 'island',
        path: path.slice('island:'.length),
      }));
      build.onLoad({ filter: /./, namespace: 'island' }, ({ path }) => ({
        resolveDir: root,
        contents: [
          `import * as exported from ${JSON.stringify(`./${ISLANDS_FOLDER}/${path}`)};`,
          `import { hydrateIslands } from ${JSON.stringify(hydration)};`,
          `hydrateIslands(${JSON.stringify(path)}, exported);`,
        ].join('\n'),
      }));
    },
  };
}

export function buildOptions(entries: readonly Entry[], isProduction: boolean): Options {
  const root = realpathSync(appPath());
  return {
    absWorkingDir: root,
    entryPoints: entries.map((entry) => ({ in: entryPoint(entry), out: entry.output })),
    bundle: true,
    // Islands share one copy of Preact, and of any other module that several entries import.
    splitting: true,
    format: 'esm',
    target: BROWSERS,
    jsx: 'automatic',
    jsxImportSource: 'preact',
    loader: Object.fromEntries(Object.keys(FILE_TYPES).map((extension) => [extension, 'file'])),
    // This also sets process.env.NODE_ENV, for the packages that ask.
    minify: isProduction,
    sourcemap: !isProduction,
    outdir: OUTPUT_FOLDER,
    publicPath: ASSETS_PATH,
    entryNames: isProduction ? '[dir]/[name]-[hash]' : '[dir]/[name]',
    chunkNames: 'chunks/[name]-[hash]',
    assetNames: 'files/[name]-[hash]',
    plugins: [publicUrls, islandEntries(root), refuseServerCode(root, BROWSER_FOLDER)],
    logLevel: 'silent',
    metafile: true,
    write: false,
  };
}

/** The path under ASSETS_PATH of an output, as the metafile names it. */
export function outputPath(named: string): string {
  return named.slice(OUTPUT_FOLDER.length + 1);
}

/** Waits for a build that was started with `options`. If it fails, this throws a BuildError. */
export async function compiled(
  building: Promise<BuildResult<Options>>,
  options: Options,
): Promise<Compiled> {
  const { outputFiles, metafile, warnings } = await building.catch(async (error: unknown) => {
    const errors = await explainServerCode(buildErrorsIn(error), options, await loadEsbuild());
    throw new BuildError(`The assets could not be built.\n\n${await report(errors, 'error')}`);
  });
  const folder = join(options.absWorkingDir ?? '', OUTPUT_FOLDER);
  const files = new Map(
    outputFiles.map(({ path, contents }) => [
      relative(folder, path).replaceAll('\\', '/'),
      contents,
    ]),
  );
  return { files, metafile, warnings: await report(warnings, 'warning') };
}
