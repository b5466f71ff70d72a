// The assets of production: minified, named by their content, and compressed ahead of time.
import { randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompress, gzip } from 'node:zlib';
import type { Metafile } from 'esbuild';
import { loadEsbuild } from '../kernel/tooling/esbuild.ts';
import { buildOptions, compiled, outputPath } from './bundler.ts';
import { assetUrl, type Bundle, bundlesOf, type Entry, findEntries } from './entries.ts';

/** The other formats have a compression of their own. */
const COMPRESSIBLE = /\.(css|js|svg|eot|otf|ttf|ico)$/;
const HASH = /-[A-Z\d]{8}(?=\.\w+$)/;

/** Several instances may write the same file at once, and none may serve half of it. */
async function writeWhole(file: string, content: Uint8Array): Promise<void> {
  const draft = join(dirname(file), `.${randomUUID()}`);
  await writeFile(draft, content);
  await rename(draft, file);
}

async function writeAsset(file: string, content: Uint8Array): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeWhole(file, content);
  if (!COMPRESSIBLE.test(file)) return;
  await writeWhole(`${file}.br`, await promisify(brotliCompress)(content));
  await writeWhole(`${file}.gz`, await promisify(gzip)(content, { level: 9 }));
}

/** A script's output, followed by the chunks that load with it. */
function withChunks(script: string, outputs: Metafile['outputs']): string[] {
  const reached = new Set([script]);
  for (const path of reached)
    for (const { kind, external, path: imported } of outputs[path]?.imports ?? [])
      if (kind === 'import-statement' && !external) reached.add(imported);
  return [...reached];
}

function urlsOf({ kind, output }: Entry, { outputs }: Metafile): Bundle {
  const wanted = `${output}.${kind === 'stylesheet' ? 'css' : 'js'}`;
  const own = Object.keys(outputs).filter((path) => outputPath(path).replace(HASH, '') === wanted);
  const urls = (paths: string[]): string[] => paths.map((path) => assetUrl(outputPath(path)));
  if (kind === 'stylesheet') return { stylesheets: urls(own), scripts: [], preloads: [] };

  const modules = own.flatMap((path) => withChunks(path, outputs));
  // A script that holds only comments costs the page no request.
  const hasCode = modules
    .flatMap((path) => Object.values(outputs[path]?.inputs ?? {}))
    .some(({ bytesInOutput }) => bytesInOutput > 0);
  return {
    stylesheets: urls(own.flatMap((path) => outputs[path]?.cssBundle ?? [])),
    scripts: hasCode ? urls(own) : [],
    preloads: hasCode ? urls(modules.slice(1)) : [],
  };
}

/** Builds the assets into `folder`. If there are none, esbuild is not needed. */
export async function precompile(
  folder: string,
): Promise<{ bundles: Map<string, Bundle>; warnings: string }> {
  const entries = findEntries();
  if (entries.length === 0) return { bundles: new Map(), warnings: '' };
  const options = buildOptions(entries, true);
  const { build } = await loadEsbuild();
  const { files, metafile, warnings } = await compiled(build(options), options);
  for (const [path, content] of files) await writeAsset(join(folder, path), content);
  return { bundles: bundlesOf(entries, (entry) => urlsOf(entry, metafile)), warnings };
}
