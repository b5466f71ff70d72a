// Bundles the `railsish` command with the built-in generators, so that a start reads one file.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

/** What Yeoman and mem-fs-editor import for features that no built-in generator uses. */
const UNUSED =
  /^(binaryextensions|chalk|commondir|deep-extend|execa|isbinaryfile|latest-version|minimatch|minimist|multimatch|read-package-up|simple-git|sort-keys|text-table|textextensions|tinyglobby|ejs|semver)$/;
const TRIMMED = /node_modules[\\/](yeoman-generator|mem-fs-editor)[\\/]dist/;

const builtIns = readdirSync('generators').filter((name) =>
  existsSync(`generators/${name}/index.ts`),
);

// A script from a code cache cannot use import() itself; bin/railsish.cjs passes `importModule` in.
const IMPORT_FILE = `
  import { basename, dirname } from 'node:path';
  import { pathToFileURL } from 'node:url';
  const builtIns = { ${builtIns.map((name) => `'${name}': () => import('../../${name}/index.ts')`)} };
  export const importFile = (path) =>
    basename(path) === 'index.js' ? builtIns[basename(dirname(path))]() : importModule(pathToFileURL(path).href);
  export const importJiti = () => importModule('jiti');`;

const yeomanManifest = JSON.parse(
  readFileSync('node_modules/yeoman-generator/package.json', 'utf8'),
);

function replace(text, pattern, replacement) {
  if (!pattern.test(text)) throw new Error(`The bundler expected to find ${pattern}.`);
  return text.replace(pattern, replacement);
}

const trim = {
  name: 'trim',
  setup(bundler) {
    bundler.onResolve({ filter: UNUSED }, ({ path, importer }) =>
      TRIMMED.test(importer) ? { path, namespace: 'unused' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'unused' }, () => ({
      contents: 'module.exports = {};',
    }));
    bundler.onLoad({ filter: /lookup[\\/]import-file\.ts$/ }, () => ({
      contents: IMPORT_FILE,
      resolveDir: resolve('generators/core/lookup'),
    }));
    bundler.onLoad({ filter: /base[\\/]import-environment\.ts$/ }, () => ({
      contents: "export const importEnvironment = () => importModule('yeoman-environment');",
    }));
    bundler.onLoad({ filter: /generators[\\/]core[\\/].*\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll(
        'createRequire(import.meta.url)(',
        'require(',
      ),
      loader: 'ts',
    }));
    bundler.onLoad({ filter: /yeoman-generator[\\/]dist[\\/]generator\.js$/ }, ({ path }) => {
      const withoutLodash = replace(
        readFileSync(path, 'utf8'),
        /import \* as _ from 'lodash-es';/,
        'const _ = {};',
      );
      return {
        contents: replace(
          withoutLodash,
          /const packageJson = JSON\.parse.*/,
          `const packageJson = { version: '${yeomanManifest.version}' };`,
        ),
      };
    });
  },
};

const { outputFiles } = await build({
  entryPoints: ['generators/cli/main.ts'],
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  minifyWhitespace: true,
  minifySyntax: true,
  write: false,
  plugins: [trim],
  logOverride: { 'import-is-undefined': 'silent' },
  // Built-in generators are looked up beside this file, as they are without the bundle.
  define: { 'import.meta.url': 'lookupUrl' },
  banner: {
    js: `(function (module, require, dist, importModule) {"use strict"; const lookupUrl = require('node:url').pathToFileURL(dist + '/generators/core/lookup/lookup.js').href;`,
  },
  footer: { js: '})' },
});

const { text } = outputFiles[0];
const ascii = text.replace(
  /[^\0-\x7f]/g,
  (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
);
writeFileSync(
  'dist/railsish.bundle.cjs',
  `${ascii}// ${createHash('sha256').update(ascii).digest('hex').slice(0, 16)}`,
);
