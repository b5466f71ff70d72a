import type { Interview } from '../base/interview.ts';
import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { chosenOwner } from '../web/access/ownership.ts';
import { fillerOf } from '../web/schema/columns.ts';
import { readTable } from '../web/schema/schema.ts';
import { columnsTouched, type Step, stepsAssigns } from '../web/schema/steps.ts';
import { planAuto } from './auto/auto.ts';
import { migrationFlags } from './flags.ts';
import { intentOf } from './intent.ts';
import { planNamed } from './named/named.ts';
import { type Naming, nameMigration } from './naming.ts';
import { askMigration } from './questions.ts';
import { review } from './review.ts';

export default class MigrationGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';
  override readonly flags = migrationFlags();

  /** A migration is history: `update` has nothing to bring up to date. */
  override readonly isUpdatable = false;
  #naming: Naming | undefined;

  get #typedName(): string {
    return this.names.filePath.replaceAll('/', '_');
  }

  override identity(): string {
    return this.#naming?.name ?? this.#typedName;
  }

  override aliases(): string[] {
    return this.identity() === this.#typedName ? [] : [this.#typedName];
  }

  protected override askForArguments(interview: Interview): Promise<void> {
    return askMigration(interview, this);
  }

  override async manifest(m: Manifest): Promise<void> {
    const { auto, rename } = this.flags;
    if (rename.value.length > 0 && !auto.value)
      throw new Refusal(
        '--rename only works with --auto. Add --auto, or use a migration name like RenameTitleToHeadlineInPosts instead.',
      );
    const owner = chosenOwner(this.flags);
    if (owner && auto.value)
      throw new Refusal(
        `--${owner.flag} cannot be combined with --auto. Generate two migrations, one with each flag.`,
      );
    const intent = auto.value ? undefined : intentOf(this.#typedName, this.rest, this.project.tree);
    this.#naming = nameMigration(this, this.#typedName, intent);
    const { name, path } = this.#naming;
    const isEarlier = (other: string): boolean => !path || other < path;
    const plan = auto.value ? await planAuto(this) : planNamed(this, intent, isEarlier);
    if (!plan) {
      if (!auto.value) m.migrationTemplate('empty.ts', name);
      return;
    }

    const { steps, template } = plan;
    if (steps.length > 0)
      m.migrationTemplate(template?.source ?? 'steps.ts', name, {
        assigns: template?.assigns ?? stepsAssigns(steps),
      });
    plan.edit?.(m);
    for (const source of new Set(steps.flatMap((step) => this.#sourcesOf(step, isEarlier))))
      m.needs(source);
    if (!path)
      m.review('the code that names the fields', (run) => review(this, run, steps, intent?.table));
    for (const step of steps) this.#warnOfWayDown(step);
  }

  /** The migrations that a step could not run without. */
  #sourcesOf(step: Step, counts: (path: string) => boolean): string[] {
    const columns =
      'columns' in step ? step.columns : step.kind === 'changeColumn' ? [step.from, step.to] : [];
    const sources = (table: string, names: string[]): string[] =>
      readTable(this.project.tree, table, counts)?.sourcesOf(names) ?? [];
    return [
      ...sources(step.table, columnsTouched(step)),
      ...columns.flatMap(({ table }) => (table ? sources(table, []) : [])),
    ];
  }

  #warnOfWayDown(step: Step): void {
    if (step.kind === 'setOneOf' && step.from?.required === true && !step.to)
      this.notice(
        `A rollback will fail if ${step.table} has rows without a ${step.name}. To allow a rollback, edit the migration's down().`,
      );
    for (const column of step.kind === 'removeColumns' ? step.columns : []) {
      const { required, default: value = fillerOf(column) } = column.options;
      if (
        required === true &&
        value === undefined &&
        !column.options.sequence &&
        !column.options.slugOf
      )
        this.notice(
          `A rollback will fail if ${step.table} has rows, because it has no value for the required column ${column.name}. To allow a rollback, edit the migration's down().`,
        );
    }
  }
}
