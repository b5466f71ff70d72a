// Compiles and packs runtime/, and prints the folder that has the tarball and, unpacked, node_modules/railsish.
// The result is kept in tmp/runtime/ under a hash of the sources, so a second run only reads them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';

const repository = fileURLToPath(new URL('..', import.meta.url));
const require = createRequire(import.meta.url);
const typescript = require.resolve('typescript/package.json');
const KEPT_FOR_MS = 24 * 60 * 60 * 1000;

function filesIn(folder) {
  return fs
    .readdirSync(folder, { recursive: true })
    .filter((path) => fs.statSync(join(folder, path)).isFile())
    .map((path) => path.replaceAll('\\', '/'))
    .sort();
}

function hashOfSources() {
  const hash = createHash('sha256').update(fs.readFileSync(typescript));
  const sources = filesIn(join(repository, 'runtime')).map((path) => `runtime/${path}`);
  for (const path of [
    ...sources,
    'LICENSE',
    'templates/app/tsconfig.json',
    'scripts/pack-runtime.js',
  ])
    hash.update(`\0${path}\0`).update(fs.readFileSync(join(repository, path)));
  return hash.digest('hex').slice(0, 16);
}

/** Compiles in the package's own folder, so that the source maps point to its src/. */
function compile(folder) {
  for (const path of ['src', 'package.json'])
    fs.cpSync(join(repository, 'runtime', path), join(folder, path), { recursive: true });
  fs.copyFileSync(join(repository, 'LICENSE'), join(folder, 'LICENSE'));
  const project = join(folder, 'tsconfig.json');
  const settings = {
    extends: join(repository, 'runtime/tsconfig.build.json'),
    compilerOptions: { rootDir: 'src', outDir: 'dist' },
    include: ['src'],
  };
  fs.writeFileSync(project, JSON.stringify(settings));
  const tsc = join(dirname(typescript), require(typescript).bin.tsc);
  execFileSync(process.execPath, [tsc, '--project', project], { stdio: ['ignore', 2, 2] });
  fs.rmSync(project);
}

/** The same files give the same bytes, whoever packs them and when. */
function archive(folder) {
  const files = filesIn(folder);
  for (const path of files) fs.chmodSync(join(folder, path), 0o644);
  const options = { cwd: folder, prefix: 'package', portable: true, mtime: new Date('2000-01-01') };
  const tar = require('tar').create({ ...options, sync: true }, files);
  return gzipSync(tar.read(), { level: 9 });
}

function pack(result) {
  const draft = `${result}.${process.pid}`;
  const [compiled, unpacked] = [join(draft, 'package'), join(draft, 'node_modules/railsish')];
  try {
    compile(compiled);
    const tarball = archive(compiled);
    // npm and Yarn 1 keep the old code when new bytes come under the same name.
    const hash = createHash('sha256').update(tarball).digest('hex').slice(0, 8);
    const { version } = require('../runtime/package.json');
    fs.writeFileSync(join(draft, `railsish-${version}-${hash}.tgz`), tarball);
    fs.mkdirSync(dirname(unpacked));
    fs.renameSync(compiled, unpacked);
    fs.renameSync(draft, result);
  } catch (error) {
    // Another process may have packed the same sources meanwhile.
    if (!fs.existsSync(result)) throw error;
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

function removeOld(cache) {
  for (const name of fs.existsSync(cache) ? fs.readdirSync(cache) : []) {
    const stats = fs.statSync(join(cache, name), { throwIfNoEntry: false });
    if (stats && Date.now() - stats.mtimeMs > KEPT_FOR_MS)
      fs.rmSync(join(cache, name), { recursive: true, force: true });
  }
}

const result = join(repository, 'tmp/runtime', hashOfSources());
if (!fs.existsSync(result)) {
  removeOld(dirname(result));
  pack(result);
}
console.log(result);
