// The keys in an app's code. This has to find exactly those that the runtime's parts/locales/sources.ts does.
import type { Tree } from '../../core/tree/tree.ts';

const FOLDERS = ['app', 'config', 'lib'];
const NOT_THE_APPS = ['lib/railsish/', 'lib/generators/', 'lib/templates/'];
const CODE = /(?<!\.d)\.[cm]?[jt]sx?$/;
const COMMENT = /^\s*\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm;
const CALL =
  /(?<![\w.$])(?:t|t\.rich|translate|translateRich|translatable)\(\s*(?:'((?:[^'\\\n]|\\.)*)'|"((?:[^"\\\n]|\\.)*)"|`((?:[^`\\$]|\\.)*)`)\s*[,)]/g;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r' };

function unescaped(source: string): string {
  return source.replace(
    /\\(?:u\{([\da-f]+)\}|u([\da-f]{4})|(.))/gi,
    (_whole, long?: string, short?: string, letter = '') => {
      const digits = long ?? short;
      return digits
        ? String.fromCodePoint(Number.parseInt(digits, 16))
        : (ESCAPES[letter] ?? letter);
    },
  );
}

function codeFiles(tree: Tree, folder: string): string[] {
  return tree.entries(folder).flatMap((name) => {
    const path = `${folder}/${name}`;
    if (name === 'node_modules/' || NOT_THE_APPS.includes(path)) return [];
    if (name.endsWith('/')) return codeFiles(tree, path.slice(0, -1));
    return CODE.test(name) ? path : [];
  });
}

export function appKeys(tree: Tree): string[] {
  return FOLDERS.flatMap((folder) => codeFiles(tree, folder))
    .flatMap((path) => [...(tree.text(path) ?? '').replace(COMMENT, '').matchAll(CALL)])
    .map(([, single, double, back]) => unescaped(single ?? double ?? back ?? ''))
    .filter((key) => key !== '');
}
