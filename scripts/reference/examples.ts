// Checks that exports are documented, and that the examples in doc comments compile.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Node } from '@babel/types';
import { descendants } from '../../generators/core/syntax/source.ts';
import type { Example } from './comments.ts';
import type { Entry } from './entries.ts';
import { declaredBy, exportedNames, moduleAt, parseProgram, REPOSITORY } from './modules.ts';
import { type Item, type Page, withParts } from './outline.ts';

const SAMPLE_APP = 'test/samples/reference';
const TYPESCRIPT = createRequire(import.meta.url).resolve('typescript/package.json');

/** Chooses the items to check. */
export type Choice = (item: Item, entry: Entry) => boolean;

function placeOf({ module, node, name }: Item): string {
  return `${module.path}:${node.loc?.start.line} ${name}`;
}

/** The child of a node that only names a property, and so refers to no variable or type. */
function propertyNameIn(node: Node): Node | undefined {
  if ('computed' in node && node.computed) return undefined;
  if (node.type === 'JSXAttribute') return node.name;
  if ('property' in node) return node.property;
  return 'key' in node && !('shorthand' in node && node.shorthand) ? node.key : undefined;
}

/** The names that an example uses, and neither declares nor imports at its top level. */
function freeNamesIn({ code, language }: Example): Set<string> {
  let statements: Node[];
  try {
    statements = parseProgram(code, language === 'tsx').body;
  } catch {
    // The type check reports the syntax error.
    return new Set();
  }
  const nodes = statements.flatMap((statement) => descendants(statement));
  const properties = new Set(nodes.map(propertyNameIn));
  const namesIn = (within: Node[]): string[] =>
    within.flatMap((node) =>
      (node.type === 'Identifier' || node.type === 'JSXIdentifier') && !properties.has(node)
        ? node.name
        : [],
    );
  const declared = statements.flatMap((statement) => {
    if (statement.type === 'ImportDeclaration')
      return statement.specifiers.map(({ local }) => local.name);
    const patterns =
      statement.type === 'VariableDeclaration'
        ? statement.declarations.filter(({ id }) => id.type !== 'Identifier')
        : [];
    return [
      ...declaredBy(statement).map(([name]) => name),
      ...namesIn(patterns.flatMap(({ id }) => descendants(id))),
    ];
  });
  return new Set(namesIn(nodes).filter((name) => !declared.includes(name)));
}

function chosenItems(pages: readonly Page[], isChosen: Choice): { item: Item; entry: Entry }[] {
  const all = pages.flatMap(({ exports, supportingTypes, entry }) =>
    [...exports, ...supportingTypes]
      .flatMap(withParts)
      .filter((item) => isChosen(item, entry))
      .map((item) => ({ item, entry })),
  );
  return [...new Map(all.toReversed().map((one) => [one.item.node, one])).values()].reverse();
}

/** What is missing from the doc comments, with one line for each problem. */
export function findUndocumented(pages: readonly Page[], isChosen: Choice = () => true): string[] {
  const malformed = chosenItems(pages, isChosen)
    .filter(({ item }) => item.doc?.hasMalformedExample)
    .map(({ item }) => `${placeOf(item)}: @example must be followed by one ts or tsx block only`);
  const missing = pages
    .flatMap(({ exports, entry }) => exports.filter((item) => isChosen(item, entry)))
    .flatMap((item) => {
      if (!item.doc?.text) return `${placeOf(item)}: has no description`;
      const isShown = item.doc.examples.some((example) => freeNamesIn(example).has(item.name));
      return isShown ? [] : `${placeOf(item)}: has no @example that uses it`;
    });
  return [...malformed, ...missing];
}

/** The module that each name is imported from, in the examples of one entry. */
function importsFor(own: Entry, entries: readonly Entry[]): Map<string, string> {
  const sampleApp = fs
    .readdirSync(join(REPOSITORY, SAMPLE_APP), { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.tsx?$/.test(path))
    .map((path) => `${SAMPLE_APP}/${path.replaceAll('\\', '/')}`)
    .flatMap((path) =>
      exportedNames(moduleAt(path)).map((name) => [name, `../../${path}`] as const),
    );
  // Where two entries export one name, the last wins: the example's own, else one of its package.
  const packageOf = ({ specifier }: Entry) => specifier.split('/')[0];
  const siblings = entries.filter((entry) => packageOf(entry) === packageOf(own));
  const exported = [...entries, ...siblings, own].flatMap(({ specifier, exports }) =>
    exports.map(({ name }) => [name, specifier] as const),
  );
  return new Map([...sampleApp, ...exported]);
}

/** The imports share the first line, so that the compiler's line numbers are the example's. */
function withImports(example: Example, imports: ReadonlyMap<string, string>): string {
  const lines = [...freeNamesIn(example)]
    .filter((name) => imports.has(name))
    .map((name) => `import { ${name} } from '${imports.get(name)}'; `);
  return `export {}; ${lines.join('')}${example.code}\n`;
}

function compile(files: ReadonlyMap<string, string>, entries: readonly Entry[]): string {
  // Inside the repository, the examples find its node_modules.
  fs.mkdirSync(join(REPOSITORY, 'tmp'), { recursive: true });
  const folder = fs.mkdtempSync(join(REPOSITORY, 'tmp/examples-'));
  const paths = Object.fromEntries([
    ['#app/*', [`../../${SAMPLE_APP}/app/*`]],
    ...entries.map(({ specifier, path }) => [specifier, [`../../${path}`]]),
  ]);
  const settings = {
    extends: '../../templates/app/tsconfig.json',
    // The added imports do not tell types from values.
    compilerOptions: { paths, verbatimModuleSyntax: false },
    include: ['.', '../../runtime/src', `../../${SAMPLE_APP}`],
  };
  try {
    fs.writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(settings));
    for (const [name, text] of files) fs.writeFileSync(join(folder, name), text);
    const { bin }: { bin: { tsc: string } } = JSON.parse(fs.readFileSync(TYPESCRIPT, 'utf8'));
    const command = [join(dirname(TYPESCRIPT), bin.tsc), '--pretty', 'false'];
    const result = spawnSync(process.execPath, command, { cwd: folder, encoding: 'utf8' });
    if (result.status === 0) return '';
    return (result.stdout + result.stderr).trim() || `tsc ended with ${result.signal}`;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** The compiler's errors in the examples, each with the place of its doc comment. */
export function findTypeErrors(pages: readonly Page[], isChosen: Choice = () => true): string[] {
  const entries = [...new Set(pages.map(({ entry }) => entry))];
  const imports = new Map(entries.map((entry) => [entry, importsFor(entry, entries)]));
  const files = new Map<string, string>();
  const places: string[] = [];
  for (const { item, entry } of chosenItems(pages, isChosen))
    for (const example of item.doc?.examples ?? []) {
      const text = withImports(example, imports.get(entry) ?? new Map());
      files.set(`${places.length}.${example.language}`, text);
      places.push(placeOf(item));
    }
  return compile(files, entries)
    .split(/\n(?! )/)
    .filter(Boolean)
    .map((error) =>
      error.replace(
        /^(\d+)\.tsx?\((\d+),\d+\)/,
        (_, index: string, line: string) => `${places[Number(index)]}: line ${line} of its example`,
      ),
    );
}
