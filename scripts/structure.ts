import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { descendants, parseSource, stringOf } from '../generators/core/syntax/source.ts';

/** Folders and files, top row first. Each may import only itself and the rows below its own. */
export type Rows = readonly (readonly string[])[];

export interface Findings {
  files: number;
  imports: number;
  problems: string[];
}

/** Every module that a file names: in imports and exports, of types too, and in `import()`. */
function specifiersIn(path: string, text: string): string[] {
  return descendants(parseSource(text, path).file.program).flatMap((node) => {
    if (node.type === 'TSImportType') return stringOf(node.argument) ?? [];
    if (node.type === 'CallExpression' && node.callee.type === 'Import')
      return stringOf(node.arguments[0]) ?? [];
    return ('source' in node && stringOf(node.source)) || [];
  });
}

function cyclesIn(graph: ReadonlyMap<string, readonly string[]>): string[] {
  const [cycles, done]: [string[], Set<string>] = [[], new Set()];
  const visit = (file: string, way: readonly string[]): void => {
    if (way.includes(file))
      cycles.push(`a cycle: ${[...way.slice(way.indexOf(file)), file].join(' → ')}`);
    else if (!done.has(file)) {
      for (const next of graph.get(file) ?? []) visit(next, [...way, file]);
      done.add(file);
    }
  };
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

function sourceFiles(root: string): string[] {
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => /\.(tsx?|js)$/.test(path));
}

/** A database's name or URL scheme in quotes or at the start of a pattern, a driver, a dialect's folder, or a way to get the name. */
const ASKS_FOR_DATABASE =
  /['"`^](?:sqlite3?|postgres(?:ql)?|pg):?['"`]|\^\(?(?:sqlite|postgres)|\/(?:sqlite|postgresql)[/']|dialect\(\)\.name|\bname\b[^;={]*\} = dialect\(\)|databaseInfo\(/;

/** The files that depend on which database is in use, outside the places that may. */
export function findDatabaseChoices(root: string, allowed: readonly string[]): string[] {
  return sourceFiles(root)
    .filter((file) => !allowed.some((place) => file.startsWith(place)))
    .flatMap((file) => {
      const found = ASKS_FOR_DATABASE.exec(readFileSync(join(root, file), 'utf8'));
      return found
        ? `${file} asks which database it is (${found[0]}). Add a member to Dialect`
        : [];
    });
}

/** The names and texts in a file, but not its comments. */
function tokensIn(path: string, text: string): string[] {
  return descendants(parseSource(text, path).file.program).map((node) => {
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') return node.name;
    return node.type === 'TemplateElement' ? node.value.raw : (stringOf(node) ?? '');
  });
}

/** The names that a part exports, but not its macro's, which is an ordinary word such as `history`. */
function exportsOf(root: string, part: string): string[] {
  const path = join(root, 'parts', part, 'index.ts');
  const program = parseSource(existsSync(path) ? readFileSync(path, 'utf8') : '', path).file
    .program;
  return descendants(program)
    .flatMap((node) =>
      node.type === 'ExportSpecifier' && node.exported.type === 'Identifier'
        ? node.exported.name
        : [],
    )
    .filter((name) => name.toLowerCase().includes(part) && name.toLowerCase() !== part);
}

/** Whether a name or a text is one of the part's: an export, or a path, a table or a task with its name. */
function belongsTo(part: string, exported: readonly string[], token: string): boolean {
  const spellings = new RegExp(`(?:parts/|config/|railsish[/_])${part}\\b|^${part}:\\w`);
  return exported.includes(token) || spellings.test(token);
}

/** An app with a copy of the runtime excludes parts/ in tsconfig.json, so tsx takes no JSX settings from there. */
const JSX_SETTINGS = '/** @jsxRuntime automatic @jsxImportSource preact */';

/** Each folder under parts/ may import only itself and the public `entries`, and no other file may refer to one. */
export function checkParts(root: string, entries: readonly string[]): string[] {
  const parts = readdirSync(join(root, 'parts')).map(
    (name) => [name, exportsOf(root, name)] as const,
  );
  return sourceFiles(root).flatMap((file) => {
    const [text, own] = [readFileSync(join(root, file), 'utf8'), /^parts\/[^/]+\//.exec(file)?.[0]];
    if (!own) {
      const tokens = [...new Set(tokensIn(file, text))];
      return parts
        .filter(([name, exported]) => tokens.some((token) => belongsTo(name, exported, token)))
        .map(([name]) => `${file} names the part ${name}`);
    }
    const problems = specifiersIn(file, text)
      .filter((each) => each.startsWith('.'))
      .map((each) => posix.join(posix.dirname(file), each))
      .filter((target) => !target.startsWith(own) && !entries.includes(target))
      .map((target) => `${file} imports ${target}, which is not a public entry`);
    if (file.endsWith('.tsx') && !text.startsWith(JSX_SETTINGS))
      problems.push(`${file} has to start with ${JSX_SETTINGS}`);
    return problems;
  });
}

/** `confined` names packages, and the only places that may import them. */
export function checkStructure(
  root: string,
  rows: Rows,
  confined: [packages: RegExp, places: string[]][] = [],
): Findings {
  const files = sourceFiles(root);
  const placeOf = (file: string): string | undefined =>
    rows.flat().find((place) => (place.endsWith('/') ? file.startsWith(place) : file === place));
  const rowOf = (file: string): number =>
    rows.findIndex((row) => row.includes(placeOf(file) ?? ''));
  const problems = rows
    .flat()
    .filter((place) => !files.some((file) => placeOf(file) === place))
    .map((place) => `${place} has no file`);

  const graph = new Map<string, string[]>();
  for (const file of files) {
    const place = placeOf(file);
    if (!place) problems.push(`${file} is in no row`);
    const specifiers = specifiersIn(file, readFileSync(join(root, file), 'utf8'));
    const targets = specifiers
      .filter((each) => each.startsWith('.'))
      .map((each) => posix.join(posix.dirname(file), each));
    graph.set(file, targets);
    for (const target of targets)
      if (placeOf(target) !== place && rowOf(target) <= rowOf(file))
        problems.push(`${file} imports ${target}, which is not below it`);
    for (const [packages, places] of confined)
      for (const name of specifiers.filter((each) => packages.test(each)))
        if (!places.includes(place ?? ''))
          problems.push(`${file} imports ${name}, which is for ${places.join(' and ')}`);
  }
  return {
    files: files.length,
    imports: [...graph.values()].flat().length,
    problems: [...problems, ...cyclesIn(graph)],
  };
}
