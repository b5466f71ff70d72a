// Whatever a bundle imports is published, so server code in one is an error.
import { isBuiltin } from 'node:module';
import { isAbsolute, relative, sep } from 'node:path';
import type { BuildOptions, Message, Plugin } from 'esbuild';
import { ASSETS_FOLDER, ISLANDS_FOLDER } from './entries.ts';

const PLUGIN = 'server-code';
const RUNTIME = /^#?railsish(\/|$)/;
const SERVER_FILES = /^(app|config|db|dist|lib|storage|test)\/|^\.env/i;
const WAY_OUT = `Pass the data that the browser needs as props, or fetch it. Import types with "import type". Keep code that both sides use in ${ASSETS_FOLDER}/ or ${ISLANDS_FOLDER}/.`;

/** A file's path as esbuild's messages have it. */
function pathIn(root: string, file: string): string {
  return isAbsolute(file) ? relative(root, file).replaceAll('\\', '/') : file;
}

/** Refuses the runtime, and the app's files outside its two folders for the browser. esbuild itself refuses Node's modules. */
export function refuseServerCode(root: string, runtimeBrowserFolder: string): Plugin {
  return {
    name: PLUGIN,
    setup(build) {
      build.onResolve({ filter: RUNTIME }, ({ path }) => ({ errors: [{ text: path }] }));
      build.onLoad({ filter: /./, namespace: 'file' }, ({ path: file }) => {
        const path = pathIn(root, file);
        const isForBrowser =
          !SERVER_FILES.test(path) ||
          [ASSETS_FOLDER, ISLANDS_FOLDER].some((folder) => path.startsWith(`${folder}/`)) ||
          file.startsWith(runtimeBrowserFolder + sep);
        return isForBrowser ? undefined : { errors: [{ text: path }] };
      });
    },
  };
}

/** The server code that an error is about, if it is about any. */
function serverCodeIn({ pluginName, text }: Message): string | undefined {
  if (pluginName === PLUGIN) return text;
  const missing = /^Could not resolve "(.+)"$/.exec(text)?.[1];
  return missing && isBuiltin(missing) ? missing : undefined;
}

/** For each file, the first one that imports it. A failed build has no metafile, so this builds again and takes notes. */
async function findImporters(
  options: BuildOptions,
  esbuild: typeof import('esbuild'),
): Promise<Map<string, string | undefined>> {
  const importers = new Map<string, string | undefined>();
  const root = options.absWorkingDir ?? '';
  const tracer: Plugin = {
    name: 'importers',
    setup(build) {
      build.onResolve({ filter: /./ }, async ({ path, pluginData, ...from }) => {
        if (pluginData === tracer) return undefined;
        const found = await build.resolve(path, { ...from, pluginData: tracer });
        const file = pathIn(root, found.path);
        const importer = isAbsolute(from.importer) ? pathIn(root, from.importer) : undefined;
        if (found.namespace === 'file' && !importers.has(file) && file !== importer)
          importers.set(file, importer);
        return undefined;
      });
    },
  };
  await esbuild
    .build({ ...options, plugins: [tracer, ...(options.plugins ?? [])] })
    .catch(() => {});
  return importers;
}

/** Rewrites the errors that are about server code, so that each names the chain of imports and what to do. */
export async function explainServerCode(
  errors: Message[],
  options: BuildOptions,
  esbuild: typeof import('esbuild'),
): Promise<Message[]> {
  if (!errors.some(serverCodeIn)) return errors;
  const importers = await findImporters(options, esbuild);
  return errors.map((error) => {
    const code = serverCodeIn(error);
    if (!code) return error;
    const chain = [code];
    for (let file = error.location?.file; file && !chain.includes(file); file = importers.get(file))
      chain.unshift(file);
    return {
      ...error,
      pluginName: '',
      text: `${code} is server code, and cannot be bundled for the browser.`,
      notes: [`Imports: ${chain.join(' → ')}`, WAY_OUT].map((text) => ({ text, location: null })),
    };
  });
}
