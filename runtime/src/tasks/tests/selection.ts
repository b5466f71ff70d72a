import { readFileSync, realpathSync } from 'node:fs';
import { extname } from 'node:path';
import { appPath, moduleFile, SetupError } from '../../kernel/settings.ts';
import type { Frame } from '../../kernel/text/stack_frames.ts';
import { lastLineOfCall } from './call_extent.ts';
import { collectDeclarations, type Declaration } from './declarations.ts';
import type { Place, TestOptions } from './options.ts';
import { replaceNodeTest } from './stand_in.ts';

/** The suites and tests, at every depth. */
function flatten(declarations: readonly Declaration[]): Declaration[] {
  return declarations
    .filter(({ kind }) => kind !== 'hook')
    .flatMap((each) => [each, ...flatten(each.children)]);
}

/** What the innermost call around the line has declared. A loop or a helper can declare several tests by one call. */
function declaredAt({ module, line }: Place, all: readonly Declaration[]): Declaration[] {
  const found = moduleFile(module) ?? appPath(module);
  const [path, file] = [module + extname(found), realpathSync(found)];
  const source = readFileSync(file, 'utf8');
  const calls = all.flatMap(({ frames }) => frames.filter((frame) => frame.file === file));
  const innermost = calls
    .filter((call) => call.line <= line)
    .sort((a, b) => b.line - a.line || b.column - a.column)
    .find((call) => lastLineOfCall(source, call.line, call.column) >= line);
  if (!innermost) {
    const starts = new Set(calls.map((call) => call.line).sort((a, b) => a - b));
    throw new SetupError(
      `There is no test at ${path}:${line}. ${starts.size > 0 ? `Give a line inside a test or a describe. They start at: ${[...starts].join(', ')}.` : 'The file has no tests.'}`,
    );
  }
  const isThatCall = (frame: Frame): boolean =>
    frame.file === file && frame.line === innermost.line && frame.column === innermost.column;
  return all.filter(({ frames }) => frames.some(isThatCall));
}

/** A pattern matches a test by its name, a suite's around it, or all of those joined by spaces. */
function isNamed(patterns: readonly RegExp[], names: readonly string[]): boolean {
  const texts = [...names, names.join(' ')];
  return patterns.length === 0 || patterns.some((each) => texts.some((text) => each.test(text)));
}

/** The chosen tests, with the suites around them and the hooks of those. */
function prune(
  declarations: readonly Declaration[],
  isChosen: (lineage: readonly Declaration[]) => boolean,
  around: readonly Declaration[] = [],
): Declaration[] {
  return declarations.flatMap((each) => {
    if (each.kind === 'hook') return [each];
    const lineage = [...around, each];
    const children = prune(each.children, isChosen, lineage);
    // The chosen test may be one that a broken suite did not get to.
    const isKept = each.isBroken || flatten(children).length > 0 || isChosen(lineage);
    return isKept ? [{ ...each, children }] : [];
  });
}

function passOn(declarations: readonly Declaration[]): void {
  for (const { pass, children } of declarations) pass(() => passOn(children));
}

/** Loads the files, and has node:test run only the tests at the places and with the names that were asked for. */
export async function runSelected(
  { files, places, patterns }: TestOptions,
  importEach: (modules: readonly string[]) => Promise<void>,
): Promise<void> {
  replaceNodeTest();
  const declarations: Declaration[] = [];
  const wanted = new Set<Declaration>();
  for (const module of new Set([...files, ...places.map((place) => place.module)])) {
    const declared = await collectDeclarations(() => importEach([module]));
    declarations.push(...declared);
    if (files.includes(module)) for (const each of declared) wanted.add(each);
  }
  for (const place of places)
    for (const each of declaredAt(place, flatten(declarations))) wanted.add(each);

  const chosen = prune(
    declarations,
    (lineage) =>
      lineage.some((each) => wanted.has(each)) &&
      isNamed(
        patterns,
        lineage.map(({ name }) => name),
      ),
  );
  if (patterns.length > 0 && flatten(chosen).length === 0)
    throw new SetupError(
      `No test has a name that matches ${patterns.join(' or ')}. The pattern is a regular expression, and /text/i ignores case.`,
    );
  passOn(chosen);
}
