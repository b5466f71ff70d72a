// Which of an app's files matter to the development server, and how.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { appPath } from '../kernel/settings.ts';
import { filesUnder } from '../kernel/tooling/file_set.ts';

const CODE = /\.([cm]?[jt]sx?|json)$/;
/** What npm, pnpm and Yarn write when they have installed packages. */
const INSTALL_MARKS = ['.package-lock.json', '.modules.yaml', '.yarn-state.yml', '.yarn-integrity'];
const READ_ONCE = [
  '.env',
  'package.json',
  'tsconfig.json',
  'config/application.ts',
  'db/baseline.ts',
];

/** Whether the app has the runtime's source in lib/railsish, and not the package. */
export const IS_COPY = import.meta.url.endsWith('.ts');

function isAnyOf(...paths: string[]): (path: string) => boolean {
  const absolute = paths.map((path) => appPath(path));
  return (path) => absolute.includes(path);
}

/** The app's node_modules and those above it, where a workspace has its own. */
function packageFolders(folder = appPath()): string[] {
  const above = dirname(folder) === folder ? [] : packageFolders(dirname(folder));
  return [join(folder, 'node_modules'), ...above];
}

/** The folders of those packages that are linked from a workspace, and so are edited like the app. */
export function linkedPackages(names: readonly string[]): string[] {
  return names.flatMap((name) => {
    const link = packageFolders()
      .map((folder) => join(folder, name))
      .find(existsSync);
    const folder = link && realpathSync(link);
    return folder && !folder.split(sep).includes('node_modules') ? folder : [];
  });
}

/** A change in one of these reloads the app's code. A database or a log in db/ or lib/ must not. */
export function codeFiles(): string[] {
  const skips = isAnyOf(
    'app/assets',
    'lib/generators',
    'lib/templates',
    IS_COPY ? 'lib/railsish' : '',
  );
  const under = (folder: string): string[] => filesUnder(appPath(folder), skips);
  return [
    ...['app', 'config'].flatMap(under),
    ...['db', 'lib'].flatMap(under).filter((path) => CODE.test(path)),
  ];
}

/** A change in one of these needs a new process, because Node or the runtime reads them once. */
export function processFiles(linked: readonly string[]): string[] {
  const folders = [
    appPath('config/parts'),
    ...(IS_COPY ? [appPath('lib/railsish')] : []),
    ...linked,
  ];
  return [
    ...READ_ONCE.map((path) => appPath(path)),
    ...packageFolders().flatMap((folder) => INSTALL_MARKS.map((name) => join(folder, name))),
    ...folders.flatMap((folder) => filesUnder(folder)).filter((path) => CODE.test(path)),
  ];
}

/** A change in one of these only reloads the open pages. */
export function browserFiles(): string[] {
  return ['app/assets', 'public'].flatMap((folder) => filesUnder(appPath(folder)));
}
