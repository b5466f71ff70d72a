#!/usr/bin/env node
// Runs dist/railsish.bundle.cjs from V8's code cache, which the first run leaves in the user's cache folder.
const fs = require('node:fs');
const { homedir } = require('node:os');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const file = join(__dirname, '../dist/railsish.bundle.cjs');
const source = fs.readFileSync(file, 'latin1');
// V8 checks only the length of the source, so the name carries the bundle's hash, which ends it.
const name = `${source.slice(-16)}-${process.version}-${process.arch}`;
const cacheFile = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'railsish', name);

const cachedData = fs.existsSync(cacheFile) ? fs.readFileSync(cacheFile) : undefined;
const script = new Script(source, { filename: file, cachedData });

function saveCache() {
  try {
    const draft = `${cacheFile}.${process.pid}`;
    fs.mkdirSync(dirname(cacheFile), { recursive: true, mode: 0o700 });
    fs.writeFileSync(draft, script.createCachedData());
    fs.renameSync(draft, cacheFile);
  } catch {
    // Without a cache the next start is slower, and no less right.
  }
}

// A cache holds only the functions that ran, so it is made after a run that generated something.
const generates = /^(g|generate)$/.test(process.argv[2]) && process.argv.length > 4;
if (generates && (!cachedData || script.cachedDataRejected))
  process.on('exit', (code) => code === 0 && saveCache());

const bundle = { exports: {} };
script.runInThisContext()(bundle, require, dirname(file), (specifier) => import(specifier));
bundle.exports.main(process.argv.slice(2));
