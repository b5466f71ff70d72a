import { posix } from 'node:path';
import type { Collision } from '../conflicts.ts';
import { sameContent } from '../content.ts';
import { decode, encode, type FileEffect } from '../ledger/format.ts';
import { sameFeature, titleOf } from '../ledger/ledger.ts';
import { type Action, type Run, type Stage, say, type UpdateRun } from '../run.ts';
import { type Assigns, loadTemplate } from '../templates.ts';
import { provideFolder } from './directory.ts';
import { updateFile } from './file-update.ts';

export interface FileOptions {
  /** Permission bits, such as `0o755`. */
  chmod?: number;
  /** The interpreter for the first line, such as `/usr/bin/env node`. It replaces the source's own. */
  shebang?: string;
  /** What to do when the file exists with other content, whatever the flags say. */
  collision?: Collision;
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
  if (last?.effect.kind !== 'file' || !sameContent(decode(last.effect.written), content))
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
  if (existing && sameContent(existing, content)) {
    say(run, 'identical', path);
    adopt(run, path, content);
    return;
  }

  const collision = options.collision ?? run.collision;
  const canAsk =
    session.terminal.interactive && !session.wants('pretend') && !session.wants('json');
  const decide = async (theirs: Buffer) =>
    collision === 'ask' ? session.conflicts.ask(path, theirs, content, canAsk) : collision;
  const status = existing ? await decide(existing) : 'create';
  say(run, status, path);
  if (status === 'skip') {
    run.record.actions.push({ kind: 'untouched', path });
    return;
  }

  const modeBefore = existing && options.chmod !== undefined ? tree.mode(path) : undefined;
  provideFolder(run, posix.dirname(path));
  tree.write(path, content, options.chmod);
  run.record.actions.push({
    kind: 'file',
    ...effect,
    before: existing && encode(existing),
    modeBefore,
    written: encode(content),
  });
}

export class FileAction implements Action {
  readonly kind: 'file' | 'template';
  readonly subject: string;
  readonly writes: string;
  readonly source: string;
  readonly options: TemplateOptions;

  constructor(kind: 'file' | 'template', source: string, path: string, options: TemplateOptions) {
    this.kind = kind;
    this.subject = path;
    this.writes = path;
    this.source = source;
    this.options = options;
  }

  async content(run: Run): Promise<Buffer> {
    const { assigns = {}, shebang, transform } = this.options;
    const content = await loadTemplate(
      run.generator,
      this.source,
      this.kind === 'template' ? assigns : undefined,
      transform,
    );
    return shebang
      ? Buffer.from(`#!${shebang}\n${content.toString().replace(/^#!.*\r?\n/, '')}`)
      : content;
  }

  async create(run: Run): Promise<void> {
    await writeFile(run, { path: this.writes }, await this.content(run), this.options);
  }

  async update(run: UpdateRun): Promise<void> {
    await updateFile(run, this.writes, await this.content(run), this.options);
  }

  async assume(run: Run): Promise<void> {
    run.record.actions.push({
      kind: 'file',
      path: this.writes,
      written: encode(await this.content(run)),
    });
  }
}

export function isUnedited(effect: FileEffect, stage: Stage): boolean {
  const current = stage.tree.read(effect.path);
  return current !== undefined && sameContent(current, decode(effect.written));
}

/** Returns whether the file stays because the user edited it. */
export function undoFile(effect: FileEffect, stage: Stage): boolean {
  const { tree } = stage;
  const { path, before } = effect;
  const sharer = ownership(stage, path, decode(effect.written));
  const edited = tree.exists(path) && !isUnedited(effect, stage);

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
