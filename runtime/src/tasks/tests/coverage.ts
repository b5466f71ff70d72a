import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stopRequested } from '../../kernel/serving.ts';
import { appPath } from '../../kernel/settings.ts';
import { rerunWithout } from './child.ts';
import { coveredLines, type Lines } from './covered_lines.ts';

const FOLDERS = ['app', 'lib'];
const NOT_MEASURED = /^(lib\/(railsish|generators|templates)|app\/assets)\/|\.d\.ts$|(^|\/)\./;

/** The paths of the app's own code in the app, by their real ones. */
function ownFiles(): Map<string, string> {
  const paths = FOLDERS.filter((folder) => existsSync(appPath(folder)))
    .flatMap((folder) =>
      readdirSync(appPath(folder), { recursive: true, encoding: 'utf8' }).map(
        (name) => `${folder}/${name.replaceAll('\\', '/')}`,
      ),
    )
    .filter((path) => /\.tsx?$/.test(path) && !NOT_MEASURED.test(path));
  return new Map(paths.sort().map((path) => [realpathSync(appPath(path)), path]));
}

/** "3, 8-12". A range goes on across lines that have no code. */
function rangesNotRun(lines: Lines): string {
  const ranges: number[][] = [[]];
  for (const [line, hasRun] of [...lines].sort(([a], [b]) => a - b))
    if (hasRun) ranges.push([]);
    else ranges.at(-1)?.push(line);
  return ranges
    .filter((range) => range.length > 0)
    .map((range) => (range.length > 1 ? `${range[0]}-${range.at(-1)}` : range[0]))
    .join(', ');
}

/** Rounded down, so that only a file with every line run has 100%. */
function share(lines: readonly boolean[]): string {
  return `${lines.length > 0 ? Math.floor((100 * lines.filter(Boolean).length) / lines.length) : 100}%`;
}

function printReport(paths: Map<string, string>, covered: Map<string, Lines>): void {
  const rows = [...paths].map(([file, path]) => {
    const lines = covered.get(file);
    return lines
      ? [path, share([...lines.values()]), rangesNotRun(lines)]
      : [path, '0%', 'never loaded'];
  });
  const all = [...covered.values()].flatMap((lines) => [...lines.values()]);
  const total = `${covered.size} of ${paths.size} files were loaded`;
  const table = [['File', 'Lines', 'Not run'], ...rows, ['All loaded files', share(all), total]];
  const width = Math.max(...table.map(([path = '']) => path.length));
  console.log();
  for (const [path = '', percent = '', rest] of table)
    console.log(`${path.padEnd(width)}  ${percent.padStart(5)}  ${rest}`.trimEnd());
}

/** Runs the tests in a process that counts from its start, and prints which lines of the app they did not run. */
export async function measureCoverage(words: readonly string[]): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'railsish-coverage-'));
  try {
    const run = rerunWithout('--coverage', words, { NODE_V8_COVERAGE: folder });
    stopRequested().then(() => run.kill('SIGKILL'));
    const [code] = await once(run, 'exit');
    process.exitCode = code ?? 1;
    if (run.killed || code === null) return;
    const paths = ownFiles();
    printReport(
      paths,
      coveredLines(folder, (file) => paths.has(file)),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
