import * as v from 'valibot';
import { messageOf, Refusal } from '../../core/words/refusal.ts';
import { askApp } from '../../layout/database.ts';
import { columnOptions, oneOfCheck } from '../../web/schema/migration-source.ts';
import type { Step } from '../../web/schema/steps.ts';

const column = v.object({
  name: v.string(),
  type: v.string(),
  table: v.optional(v.string()),
  options: v.object({
    ...columnOptions.entries,
    fill: columnOptions.entries.default,
    slugOf: v.optional(v.string()),
    slugWithin: v.optional(v.array(v.string())),
    among: v.optional(v.array(v.string())),
  }),
});
const index = v.object({
  columns: v.array(v.string()),
  unique: v.boolean(),
  ignoreCase: v.optional(v.array(v.string())),
});
const table = v.string();

const steps = v.array(
  v.variant('kind', [
    v.object({
      kind: v.picklist(['createTable', 'dropTable', 'addColumns', 'removeColumns']),
      table,
      columns: v.array(column),
      indexes: v.array(index),
      id: v.optional(v.literal('uuid')),
    }),
    v.object({ kind: v.literal('changeColumn'), table, from: column, to: column }),
    v.object({ kind: v.picklist(['addIndex', 'removeIndex']), table, index }),
    v.object({
      kind: v.literal('setOneOf'),
      table,
      name: v.string(),
      from: v.optional(oneOfCheck),
      to: v.optional(oneOfCheck),
    }),
  ]),
);

// An earlier release's runtime reports only the differences.
const answer = v.object({
  differences: steps,
  unused: v.optional(steps, []),
  joinTables: v.optional(v.array(table)),
});

export interface Findings {
  differences: Step[];
  /** The tables and columns that no model uses, and that are not the generators' to drop. They may have been renamed. */
  unused: Step[];
  joinTables?: string[] | undefined;
}

/** What the app's own `db:check` finds, once these renames are done. Only the app can load its models. */
export function findDifferences(root: string, renames: readonly Step[]): Findings {
  const words = renames.flatMap((step) => {
    if (step.kind === 'renameTable') return `${step.table}:${step.to}`;
    return step.kind === 'renameColumn' ? `${step.table}.${step.from}:${step.to}` : [];
  });
  try {
    return v.parse(answer, askApp(root, ['db:check', '--json', ...words]));
  } catch (error) {
    throw new Refusal(
      `The app could not compare its models with its migrations: ${messageOf(error)}\nFix that error, and run the command again.`,
    );
  }
}
