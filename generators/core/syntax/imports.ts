import { posix } from 'node:path';
import type { ImportDeclaration, Node } from '@babel/types';
import { byGap, insertItem, type List, removeItem } from './lists.ts';
import {
  descendants,
  endOf,
  parseSource,
  ShapeError,
  type Source,
  splice,
  startOf,
} from './source.ts';
import { LINE_WIDTH, reindent, styleOf } from './style.ts';

export interface Import {
  name: string;
  from: string;
  default?: boolean;
}

type Specifier = ImportDeclaration['specifiers'][number];

function declarations(source: Source): ImportDeclaration[] {
  return source.file.program.body.filter((node) => node.type === 'ImportDeclaration');
}

function binding(source: Source, name: string): [ImportDeclaration, Specifier] | undefined {
  for (const declaration of declarations(source)) {
    const specifier = declaration.specifiers.find((each) => each.local.name === name);
    if (specifier) return [declaration, specifier];
  }
  return undefined;
}

export function importOf(source: Source, name: string): Import | undefined {
  const [declaration, specifier] = binding(source, name) ?? [];
  if (!declaration) return undefined;
  return {
    name,
    from: declaration.source.value,
    ...(specifier?.type === 'ImportDefaultSpecifier' && { default: true }),
  };
}

/** The identifiers under `root` that refer to something, as opposed to naming a property. */
export function references(root: Node): Set<string> {
  const nodes = descendants(root);
  const labels = new Set<Node>();
  for (const node of nodes) {
    if ('key' in node && !('computed' in node && node.computed)) labels.add(node.key);
    if (node.type === 'MemberExpression' && !node.computed) labels.add(node.property);
  }
  return new Set(
    nodes.flatMap((node) =>
      (node.type === 'Identifier' || node.type === 'JSXIdentifier') && !labels.has(node)
        ? [node.name]
        : [],
    ),
  );
}

export function isUsed(source: Source, name: string): boolean {
  return source.file.program.body.some(
    (node) => node.type !== 'ImportDeclaration' && references(node).has(name),
  );
}

/** Built-in modules, then packages, then subpath imports, then relative paths; by name within each. */
export function compareModules(a: string, b: string): number {
  const rank = (name: string): number =>
    [/^node:/, /^[^#.]/, /^#/, /^\./].findIndex((kind) => kind.test(name));
  return rank(a) - rank(b) || compareNames(a, b);
}

export function compareNames(a: string, b: string): number {
  // The first use of a collator takes a tenth of a run, and plain letters need none.
  if (!/^[a-z]*$/i.test(a + b))
    return a.localeCompare(b, 'en', { numeric: true, caseFirst: 'upper' });
  const [left, right] =
    a.toLowerCase() === b.toLowerCase() ? [a, b] : [a.toLowerCase(), b.toLowerCase()];
  return Number(left > right) - Number(left < right);
}

function statementList(source: Source): List {
  return { kind: 'statements', items: declarations(source), open: 0, close: source.text.length };
}

function specifierList(source: Source, declaration: ImportDeclaration): List {
  return {
    kind: 'properties',
    items: declaration.specifiers.filter((specifier) => specifier.type === 'ImportSpecifier'),
    open: source.text.indexOf('{', startOf(declaration)) + 1,
    close: source.text.lastIndexOf('}', startOf(declaration.source)),
  };
}

/** Gives each import a declaration of its own, in the order of the modules. */
function addDeclarations(source: Source, imports: readonly Import[]): string {
  const style = styleOf(source);
  const existing = declarations(source);
  const tight = existing.some((node) =>
    /^import \{\S/.test(source.text.slice(startOf(node), endOf(node))),
  );
  const order: (Node | string)[] = [...existing];
  const modules = existing.map((node) => node.source.value);
  for (const wanted of imports) {
    const braced = tight ? `{${wanted.name}}` : `{ ${wanted.name} }`;
    const module = style.quote + wanted.from + style.quote;
    const code = `import ${wanted.default ? wanted.name : braced} from ${module}${style.semicolons ? ';' : ''}`;
    const index = modules.findLastIndex((each) => compareModules(each, wanted.from) <= 0) + 1;
    order.splice(index, 0, code);
    modules.splice(index, 0, wanted.from);
  }

  const list = statementList(source);
  const top = existing[0]
    ? startOf(existing[0])
    : (/^\uFEFF?(#!.*\r?\n)?/.exec(source.text)?.[0].length ?? 0);
  return byGap(order).reduce(
    (text, [index, code]) =>
      index > 0
        ? insertItem(text, list, index, code, style)
        : splice(text, top, top, reindent(`${code}\n`, '', style)),
    source.text,
  );
}

/** Breaks an import that has outgrown its line, and joins one that fits again, as formatters do. */
function reflow(before: Source, text: string, original: ImportDeclaration): Source {
  const source = parseSource(text, before.path);
  const declaration = declarations(source).find((node) => startOf(node) === startOf(original));
  if (!declaration) return source;
  const list = specifierList(source, declaration);
  const [inside, style] = [text.slice(list.open, list.close), styleOf(source)];
  const names = list.items.map((node) => text.slice(startOf(node), endOf(node)));
  const joined = ` ${names.join(', ')} `;
  const fits =
    endOf(declaration) - startOf(declaration) - inside.length + joined.length <= LINE_WIDTH;
  const wasLong = endOf(original) - startOf(original) > LINE_WIDTH;
  const isBroken = inside.includes('\n');
  if (
    inside.includes('/') ||
    fits !== isBroken ||
    (!isBroken && wasLong) ||
    (isBroken && text.length > before.text.length)
  )
    return source;
  const broken = `${names.map((name) => `${style.newline}${style.indent}${name},`).join('')}${style.newline}`;
  return parseSource(splice(text, list.open, list.close, fits ? joined : broken), source.path);
}

export function addImport(source: Source, wanted: Import): Source {
  const present = importOf(source, wanted.name);
  if (present) {
    if (posix.parse(present.from).name === posix.parse(wanted.from).name) return source;
    throw new ShapeError(`it already imports another ${wanted.name}, from ${present.from}`);
  }
  const sibling = declarations(source).find(
    (node) =>
      node.source.value === wanted.from &&
      node.importKind !== 'type' &&
      node.specifiers.some((specifier) => specifier.type === 'ImportSpecifier'),
  );
  if (!sibling || wanted.default)
    return parseSource(addDeclarations(source, [wanted]), source.path);

  const list = specifierList(source, sibling);
  const precedes = (node: Node): boolean =>
    node.type === 'ImportSpecifier' && compareNames(node.local.name, wanted.name) < 0;
  const index = list.items.findLastIndex(precedes) + 1;
  return reflow(
    source,
    insertItem(source.text, list, index, wanted.name, styleOf(source)),
    sibling,
  );
}

/** As `addImport` for each, but those from new modules share one parse of the file. */
export function addImports(source: Source, imports: readonly Import[]): Source {
  const modules = new Set(declarations(source).map((node) => node.source.value));
  const names = new Set<string>();
  const [fresh, others]: [Import[], Import[]] = [[], []];
  for (const wanted of imports) {
    const isKnown =
      modules.has(wanted.from) || names.has(wanted.name) || binding(source, wanted.name);
    (isKnown ? others : fresh).push(wanted);
    modules.add(wanted.from);
    names.add(wanted.name);
  }
  const extended =
    fresh.length > 0 ? parseSource(addDeclarations(source, fresh), source.path) : source;
  return others.reduce(addImport, extended);
}

export function dropUnusedImport(source: Source, name: string): Source {
  const [declaration, specifier] = binding(source, name) ?? [];
  if (!declaration || !specifier || isUsed(source, name)) return source;
  if (declaration.specifiers.length === 1) {
    return parseSource(removeItem(source.text, statementList(source), declaration), source.path);
  }
  if (specifier.type !== 'ImportSpecifier') return source;
  return reflow(
    source,
    removeItem(source.text, specifierList(source, declaration), specifier),
    declaration,
  );
}
