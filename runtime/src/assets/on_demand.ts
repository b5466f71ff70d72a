// The assets of development and tests. Their URLs are known without a build, so no page waits for one.
import { extname } from 'node:path';
import type { BuildContext } from 'esbuild';
import { log } from '../kernel/logging.ts';
import { appPath, environment } from '../kernel/settings.ts';
import { BuildError, loadEsbuild } from '../kernel/tooling/esbuild.ts';
import { buildOptions, type Compiled, compiled, FILE_TYPES } from './bundler.ts';
import { assetUrl, type Bundle, bundlesOf, type Entry, findEntries } from './entries.ts';
import { failureScript, failureStylesheet } from './failure.ts';

const TYPES: Readonly<Record<string, string>> = {
  ...FILE_TYPES,
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.map': 'application/json; charset=utf-8',
};
const HASHED = /^(chunks|files)\//;

export interface Asset {
  status: number;
  type: string;
  body: Uint8Array | string;
}

/** esbuild's state for one list of entries, with which it parses only the files that have changed. */
let kept: { key: string; context: BuildContext<ReturnType<typeof buildOptions>> } | undefined;
/** Settles when the builds that have been asked for are over. */
let queue: Promise<unknown> = Promise.resolve();
/** The build that has been asked for and has not started. */
let waiting: Promise<Compiled['files']> | undefined;
let latest: Compiled['files'] | undefined;
let lastReport = '';

/** A script may import CSS, which only a build can tell. So each has a stylesheet, which is usually empty. */
function urlsOf({ kind, output }: Entry): Bundle {
  return {
    stylesheets: [assetUrl(`${output}.css`)],
    scripts: kind === 'stylesheet' ? [] : [assetUrl(`${output}.js`)],
    preloads: [],
  };
}

export function onDemandBundles(): Map<string, Bundle> {
  return bundlesOf(findEntries(), urlsOf);
}

async function dropContext(): Promise<void> {
  const context = kept?.context;
  kept = undefined;
  await context?.dispose();
}

/** Lets the process end, which esbuild's state prevents. A later build starts afresh. */
export function releaseBundler(): Promise<unknown> {
  queue = queue.then(dropContext);
  return queue;
}

/** A page asks for several assets, and the log needs their problems only once. */
function logOnce(level: 'warn' | 'error', report: string): void {
  if (report && report !== lastReport) log()[level](report);
  lastReport = report;
}

async function rebuild(): Promise<Compiled['files']> {
  const entries = findEntries();
  if (entries.length === 0) return new Map();
  const options = buildOptions(entries, false);
  const key = JSON.stringify([appPath(), entries]);
  if (kept?.key !== key) await dropContext();
  try {
    kept ??= { key, context: await (await loadEsbuild()).context(options) };
    const { files, warnings } = await compiled(kept.context.rebuild(), options);
    logOnce('warn', warnings);
    latest = files;
    return files;
  } finally {
    // Tests never close their server.
    if (environment() === 'test') await dropContext();
  }
}

/** A build that is running may have read a file before its last edit, so a request waits for one that starts later. */
function freshFiles(): Promise<Compiled['files']> {
  if (!waiting) {
    waiting = queue.then(() => {
      waiting = undefined;
      return rebuild();
    });
    queue = waiting.catch(() => {});
  }
  return waiting;
}

/** A browser uses no script or stylesheet that has an error status, so development sends the report with a 200. */
function failedAsset(path: string, report: string): Asset {
  const extension = extname(path);
  const show = { '.css': failureStylesheet, '.js': failureScript }[extension];
  const type = TYPES[extension];
  return show && type && environment() === 'development'
    ? { status: 200, type, body: show(report) }
    : { status: 500, type: 'text/plain; charset=utf-8', body: report };
}

/** The asset at a path under ASSETS_PATH, as the sources are now. */
export async function buildAsset(path: string): Promise<Asset | undefined> {
  try {
    const known = HASHED.test(path) ? latest?.get(path) : undefined;
    const isLinked = (): boolean => findEntries().some(({ output }) => `${output}.css` === path);
    const body = known ?? (await freshFiles()).get(path) ?? (isLinked() ? '' : undefined);
    const type = TYPES[extname(path).toLowerCase()] ?? 'application/octet-stream';
    return body === undefined ? undefined : { status: 200, type, body };
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    logOnce('error', error.message);
    return failedAsset(path, error.message);
  }
}
