import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { decode, encode, type FileEffect } from '../ledger/format.ts';
import { sameFeature, titleOf } from '../ledger/ledger.ts';
import type { Collision } from '../output/conflicts.ts';
import type { Place } from '../syntax/places.ts';
import { sameButForFormat } from '../syntax/sameness.ts';
import { provideFolder } from './directory.ts';
import { withInsertions } from './insertions.ts';
import type { Assigns } from './run.ts';
import { type Run, type Stage, say } from './run.ts';

export interface FileOptions {
  /** Permission bits, such as `0o755`. */
  chmod?: number;
  /** The interpreter for the first line, such as `/usr/bin/env node`. It replaces the source's own. */
  shebang?: string;
  /** What to do when the file exists with other content, whatever the flags say. */
  collision?: Collision;
  /** @internal A list whose items `update` merges one by one. */
  items?: Place;
  /** Changes the text on its way. */
  transform?(text: string): string;
}

export interface TemplateOptions extends FileOptions {
  /** Variables for the template, beside the generator's `locals`. */
  assigns?: Assigns;
}

export type TextOptions = Pick<TemplateOptions, 'assigns' | 'transform'>;

/** The standing runs' latest writing of a path, if `content` is still what they wrote. */
function ownership(
  stage: Stage,
  path: string,
  content: Buffer,
): { title: string; effect: FileEffect } | undefined {
  const last = stage.ledger.history(path).findLast(({ effect }) => effect.kind === 'file');
  if (last?.effect.kind !== 'file' || !sameButForFormat(path, decode(last.effect.written), content))
    return undefined;
  return { title: titleOf(last.run), effect: last.effect };
}

function adopt(run: Run, path: string, content: Buffer): void {
  if (run.ledger.history(path).some((event) => sameFeature(event.run, run.record))) return;
  const owner = ownership(run, path, content);
  if (owner) provideFolder(run, posix.dirname(path));
  run.record.actions.push(owner ? { ...owner.effect } : { kind: 'untouched', path });
}

export async function writeFile(
  run: Run,
  effect: Pick<FileEffect, 'path' | 'migration' | 'plain'>,
  content: Buffer,
  options: FileOptions,
): Promise<void> {
  const { tree, session } = run;
  const { path } = effect;
  const existing = tree.read(path);
  // What other runs have put into the file is no difference, and stays.
  const wanted =
    existing &&
    run.ledger
      .history(path)
      .some((event) => event.effect.kind === 'file' && sameFeature(event.run, run.record))
      ? withInsertions(run, path, content)
      : content;
  if (
    existing &&
    (sameButForFormat(path, existing, content) || sameButForFormat(path, existing, wanted))
  ) {
    say(run, 'identical', path);
    adopt(run, path, content);
    return;
  }

  const collision = options.collision ?? run.collision;
  const canAsk =
    session.terminal.interactive && !session.wants('pretend') && !session.wants('json');
  const decide = async (theirs: Buffer) =>
    collision === 'ask' ? session.conflicts.ask(path, theirs, wanted, canAsk) : collision;
  const status = existing ? await decide(existing) : 'create';
  say(run, status, path);
  if (status === 'skip') {
    run.record.actions.push({ kind: 'untouched', path });
    return;
  }

  const modeBefore = existing && options.chmod !== undefined ? tree.mode(path) : undefined;
  provideFolder(run, posix.dirname(path));
  tree.write(path, wanted, options.chmod);
  if (!effect.plain) session.formatter.note(path, run.generator.formats, { isWhole: true });
  run.record.actions.push({
    kind: 'file',
    ...effect,
    before: existing && encode(existing),
    modeBefore,
    written: encode(content),
  });
}

/** Stands in the ledger for a file that is too large for it, and is never merged. */
export function digestOf(content: Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}

export function isUnedited(effect: FileEffect, stage: Pick<Stage, 'tree'>): boolean {
  const current = stage.tree.read(effect.path);
  if (current && effect.digest) return digestOf(current) === effect.digest;
  return current !== undefined && sameButForFormat(effect.path, current, decode(effect.written));
}

/** Returns whether the file stays because the user edited it. */
export function undoFile(effect: FileEffect, stage: Stage): boolean {
  const { tree } = stage;
  const { path, before } = effect;
  const sharer = ownership(stage, path, decode(effect.written));
  const withDispensable = (): FileEffect['written'] =>
    encode(
      withInsertions(stage, path, decode(effect.written), ({ needs }) => !needs.includes(path)),
    );
  const edited =
    tree.exists(path) &&
    !stage.upkept?.has(path) &&
    !isUnedited(effect, stage) &&
    !isUnedited({ ...effect, written: withDispensable() }, stage);

  if (sharer && tree.exists(path)) say(stage, 'keep', path, `${sharer.title} needs it`);
  else if (edited && stage.collision !== 'force') {
    say(stage, 'keep', path, 'edited');
    return true;
  } else if (before !== undefined) {
    tree.write(path, decode(before), effect.modeBefore);
    say(stage, 'rm', path, 'the version it replaced is back');
  } else if (tree.exists(path)) {
    tree.delete(path);
    say(stage, 'rm', path);
  } else say(stage, 'missing', path);
  return false;
}
