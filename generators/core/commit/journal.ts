import { readdirSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import * as v from 'valibot';
import { isInside, readIfFile, realLocation, statOf } from '../tree/files.ts';
import { listed, messageOf, Refusal } from '../words/refusal.ts';
import { draftOf, put, type State, type Step } from './disk.ts';

/** There only while a commit writes. A run that finds it knows that the last one was killed. */
const JOURNAL = '.railsish-journal';

const state = v.optional(
  v.object({ content: v.optional(v.string()), mode: v.optional(v.number()) }),
);
const schema = v.array(v.object({ path: v.string(), from: state, to: state }));

export function journalOf(root: string): string {
  return join(root, JOURNAL);
}

export function journalContent(root: string, steps: readonly Step[]): Buffer {
  const stored = (each: State) =>
    each && { content: each.content?.toString('base64'), mode: each.mode };
  return Buffer.from(
    JSON.stringify(
      steps.map(({ path, from, to }) => ({
        path: relative(root, path),
        from: stored(from),
        to: stored(to),
      })),
    ),
  );
}

function readSteps(root: string, content: Buffer): Step[] {
  const loaded = (each: v.InferOutput<typeof state>): State =>
    each && {
      content: each.content === undefined ? undefined : Buffer.from(each.content, 'base64'),
      mode: each.mode,
    };
  try {
    return v.parse(schema, JSON.parse(content.toString())).map(({ path, from, to }) => {
      if (!isInside(root, realLocation(join(root, path))))
        throw new Error(`${path} is outside the project`);
      return { path: join(root, path), from: loaded(from), to: loaded(to) };
    });
  } catch (error) {
    throw new Refusal(
      `${journalOf(root)} is damaged (${messageOf(error)}). Check your files against version control, and delete it.`,
    );
  }
}

function isIn(path: string, expected: State): boolean {
  if (expected?.content) return readIfFile(path)?.equals(expected.content) ?? false;
  return expected ? (statOf(path)?.isDirectory() ?? false) : !statOf(path);
}

export function wasInterrupted(root: string): boolean {
  return [journalOf(root), draftOf(journalOf(root))].some((path) => statOf(path));
}

/** Undoes what a killed run had written, and says so. What the user has changed since stays. */
export function recover(typedRoot: string): string {
  const root = realLocation(typedRoot);
  const content = readIfFile(journalOf(root));
  const kept: string[] = [];
  for (const { path, from, to } of content ? readSteps(root, content).reverse() : []) {
    if (statOf(draftOf(path))) rmSync(draftOf(path));
    const isFilledFolder = to && !to.content && isIn(path, to) && readdirSync(path).length > 0;
    if (isIn(path, from) || isFilledFolder) continue;
    if (isIn(path, to)) put(path, from);
    else kept.push(relative(root, path));
  }
  for (const path of [draftOf(journalOf(root)), journalOf(root)]) rmSync(path, { force: true });
  const exceptions =
    kept.length > 0 ? ` These have changed since, and were left:${listed(kept)}` : '';
  return `An earlier run was killed while it wrote its files, and has been undone.${exceptions}`;
}
