import { posix } from 'node:path';
import { decode, encode, type FileEffect } from '../ledger/format.ts';
import { hadArguments, sameFeature } from '../ledger/ledger.ts';
import { sameButForFormat } from '../syntax/sameness.ts';
import { sameContent } from '../text/content.ts';
import { messageOf, Refusal } from '../words/refusal.ts';
import { nextTimestamp } from '../words/timestamp.ts';
import { type TextOptions, writeFile } from './file.ts';
import { type Action, layoutPart, type Run, type Stage, say, type UpdateRun } from './run.ts';

export interface MigrationOptions extends TextOptions {
  /** What to do instead, should another migration have this name. */
  advice?(): string;
}

function nameOf(path: string): string {
  return posix.parse(path).name.replace(/^\d+_/, '');
}

export function findMigration(stage: Stage, name: string): string | undefined {
  const { folder } = layoutPart(stage, 'migrations');
  const file = stage.tree
    .entries(folder)
    .find((entry) => /^\d+_/.test(entry) && nameOf(entry) === name);
  return file && `${folder}/${file}`;
}

export class MigrationAction implements Action {
  readonly kind = 'migration';
  readonly subject: string;
  readonly source: string;
  readonly options: MigrationOptions;

  constructor(source: string, name: string, options: MigrationOptions) {
    this.subject = name;
    this.source = source;
    this.options = options;
  }

  content(run: Run): Buffer {
    return run.generator.loadTemplate(
      this.source,
      this.options.assigns ?? {},
      this.options.transform,
    );
  }

  newPath(run: Run): string {
    const { folder } = layoutPart(run, 'migrations');
    return `${folder}/${nextTimestamp(run.tree.entries(folder))}_${this.subject}${posix.extname(this.source)}`;
  }

  async check(run: Run): Promise<void> {
    const path = findMigration(run, this.subject);
    if (!path) return;
    const content = this.content(run);
    const repeats = run.ledger.history(path).some(({ run: earlier, effect }) => {
      if (effect.kind === 'file' && sameContent(decode(effect.written), content)) return true;
      return sameFeature(earlier, run.record) && hadArguments(earlier, run.record.arguments);
    });
    if (repeats || sameButForFormat(path, run.tree.read(path) ?? Buffer.alloc(0), content)) return;
    throw new Refusal(
      `Another migration is already named ${this.subject}: ${path}. ${this.options.advice?.() ?? 'Choose another name, or destroy that one first.'}`,
    );
  }

  /** A migration that exists may have run, so it is never rewritten. */
  async create(run: Run): Promise<void> {
    const content = this.content(run);
    const path = findMigration(run, this.subject) ?? this.newPath(run);
    if (sameButForFormat(path, run.tree.read(path) ?? content, content))
      await writeFile(run, { path, migration: true }, content, {});
    else say(run, 'exists', path);
  }

  async update(run: UpdateRun): Promise<void> {
    const old = run.claim(
      (effect) =>
        effect.kind !== 'dependency' &&
        /^\d+_/.test(posix.basename(effect.path)) &&
        nameOf(effect.path) === this.subject,
    );
    if (old) run.record.actions.push(old);
    else if (!findMigration(run, this.subject)) await this.create(run);
  }

  async assume(run: Run): Promise<void> {
    const path = findMigration(run, this.subject) ?? this.newPath(run);
    run.record.actions.push({
      kind: 'file',
      path,
      migration: true,
      written: encode(this.content(run)),
    });
  }
}

/** The effect with the path that its migration has today: users renumber them after a merge. */
export function relocated(effect: FileEffect, stage: Stage): FileEffect {
  if (!effect.migration || stage.tree.exists(effect.path)) return effect;
  return { ...effect, path: findMigration(stage, nameOf(effect.path)) ?? effect.path };
}

/** Not even `--force` leaves a database with a migration that has run and has no file to undo it. */
export async function assertNotApplied(paths: readonly string[], stage: Stage): Promise<void> {
  if (paths.length === 0) return;
  const migrations = layoutPart(stage, 'migrations');
  const applied = await migrations.applied(stage.tree.root).catch((error: unknown): string[] => {
    if (stage.collision === 'force') return [];
    throw new Refusal(
      `The database could not say whether ${paths.join(' and ')} has been applied: ${messageOf(error)}\nFix that error, or add --force if you know that it has not been applied.`,
    );
  });
  const path = paths.find((each) => applied.includes(posix.parse(each).name));
  if (!path) return;
  throw new Refusal(
    `${path} has been applied to the database. Roll it back first: ${migrations.rollbackCommand(posix.parse(path).name, stage.tree.root)}`,
  );
}
