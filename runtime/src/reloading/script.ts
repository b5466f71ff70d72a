// Node never frees an ES module, so each reload would leak the whole app. The bundle is therefore turned into
// the body of an async function in a CommonJS file, which is freed once nothing refers to it.
import type { BuildOptions } from 'esbuild';

/** The function's parameter, which has what stands in for `import` statements, `import.meta` and `require`. */
export const HOST = '__railsish';
const META = '__railsish_meta';

/** esbuild's settings for a bundle that `toScript` can take. */
export const SCRIPT_OPTIONS = {
  format: 'esm',
  // Without literals and comments of several lines, only a statement can start a line.
  supported: { 'template-literal': false },
  legalComments: 'none',
  define: { 'import.meta': META },
  // The parameters that get no value hide CommonJS's variables, which the app would lack in production.
  banner: {
    js: `'use strict'; module.exports = async (${HOST}, setInterval, require, module, exports, __dirname, __filename) => { {`,
  },
  footer: { js: '} };' },
} as const satisfies BuildOptions;

/** The comment that esbuild puts before each file's code, an import statement, `import.meta`, or its name for `require`. */
const PIECE = new RegExp(
  String.raw`^// (.+)$|^import (?:([^;]*?) from )?("(?:[^"\\]|\\.)*")(?: with (\{[^}]*\}))?;$|\b${META}\b|\b__require(?=\()`,
  'gm',
);
const NAME = String.raw`"(?:[^"\\]|\\.)*"|[^\s,{}]+`;
const BINDING = new RegExp(`(${NAME})(?: as (${NAME}))?`, 'g');

/** `a, { b as c }` gives default and a, then b and c. The name of a whole module is `*`. */
function bindingsOf(clause: string): { name: string; local: string }[] {
  return [...clause.matchAll(BINDING)].map(({ 1: name = '', 2: local, index }) => {
    if (index === 0 && !local) return { name: 'default', local: name };
    return { name: name.startsWith('"') ? JSON.parse(name) : name, local: local ?? name };
  });
}

function importAsCall(clause: string, specifier: string, attributes: string | undefined): string {
  const bindings = bindingsOf(clause);
  const locals = bindings.map(({ local }) => local).join(', ');
  const names = JSON.stringify(bindings.map(({ name }) => name));
  const load = `import(${specifier}${attributes ? `, { with: ${attributes} }` : ''})`;
  const lineEnds = clause.replace(/[^\n]/g, '');
  return `const [${locals}] = await ${HOST}.take(${specifier}, ${names}, () => ${load});${lineEnds}`;
}

/** Every line keeps its number, so the source map still holds. `files` are the bundle's inputs. */
export function toScript(bundle: string, files: ReadonlySet<string>): string {
  let file = '';
  return bundle.replace(
    PIECE,
    (piece, comment?: string, clause?: string, specifier?: string, attributes?: string) => {
      if (specifier) return importAsCall(clause ?? '', specifier, attributes);
      if (!comment)
        return `${HOST}.${piece === META ? 'meta' : 'require'}(${JSON.stringify(file)})`;
      if (files.has(comment)) file = comment;
      return piece;
    },
  );
}
