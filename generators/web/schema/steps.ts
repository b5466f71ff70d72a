import { literal } from '../../core/words/literal.ts';
import { callCode, valueCode } from '../code.ts';
import {
  type Column,
  columnCode,
  columnName,
  columnsCode,
  fillerOf,
  type Index,
  withOptions,
} from './columns.ts';

/** The check of a reference to one of several models. */
export interface OneOfCheck {
  columns: string[];
  required: boolean | 'in the model';
}

/** One change to a schema, with all that it takes to undo it. */
export type Step = { table: string } & (
  | {
      kind: 'createTable' | 'dropTable' | 'addColumns' | 'removeColumns';
      columns: Column[];
      indexes: Index[];
      id?: 'uuid' | undefined;
    }
  | { kind: 'changeColumn'; from: Column; to: Column }
  | { kind: 'renameColumn'; from: string; to: string }
  | { kind: 'renameTable'; to: string }
  | { kind: 'addIndex' | 'removeIndex'; index: Index }
  | { kind: 'setOneOf'; name: string; from?: OneOfCheck | undefined; to?: OneOfCheck | undefined }
);

/** The values are gone, so the rows get a filler where the column has to have one. */
function restored(column: Column): Column {
  return withOptions(column, {
    fill: column.options.default === undefined ? fillerOf(column) : undefined,
  });
}

export function inverse(step: Step): Step {
  switch (step.kind) {
    case 'createTable':
      return { ...step, kind: 'dropTable' };
    case 'dropTable':
      return { ...step, kind: 'createTable' };
    case 'addColumns':
      return { ...step, kind: 'removeColumns' };
    case 'removeColumns':
      return { ...step, kind: 'addColumns', columns: step.columns.map(restored) };
    case 'changeColumn':
      return { ...step, from: step.to, to: step.from };
    case 'renameColumn':
      return { ...step, from: step.to, to: step.from };
    case 'setOneOf':
      return { ...step, from: step.to, to: step.from };
    case 'renameTable':
      return { ...step, table: step.to, to: step.table };
    case 'addIndex':
      return { ...step, kind: 'removeIndex' };
    case 'removeIndex':
      return { ...step, kind: 'addIndex' };
  }
}

/** The lines of a step, not indented. */
export function stepCode(step: Step): string[] {
  const start = `await schema.${step.kind}(${literal(step.table)}`;

  const block = (lines: string[]): string[] =>
    lines.length === 0
      ? [`${start}, () => {});`]
      : 'id' in step && step.id
        ? [
            `await schema.createTable(`,
            `  ${literal(step.table)},`,
            '  (t) => {',
            ...lines.map((line) => `    ${line}`),
            '  },',
            "  { id: 'uuid' },",
            ');',
          ]
        : [`${start}, (t) => {`, ...lines.map((line) => `  ${line}`), '});'];
  switch (step.kind) {
    case 'createTable':
    case 'addColumns':
      return [
        ...block(columnsCode(step.columns)),
        ...step.indexes.flatMap((index) =>
          stepCode({ kind: 'addIndex', table: step.table, index }),
        ),
      ];
    case 'dropTable':
      return [`${start});`];
    case 'removeColumns':
      return [`${start}, ${step.columns.map(columnName).map(literal).join(', ')});`];
    case 'changeColumn':
      return block([columnCode(step.to, step.from)]);
    case 'renameColumn':
      return [`${start}, ${literal(step.from)}, ${literal(step.to)});`];
    case 'renameTable':
      return [`${start}, ${literal(step.to)});`];
    case 'setOneOf': {
      const [args, { to }] = [[step.table, step.name].map(literal), step];
      if (!to) return [`await ${callCode('schema.removeOneOf', args)};`];
      return [
        `await ${callCode('schema.setOneOf', [...args, valueCode(to.columns)], { required: to.required || undefined })};`,
      ];
    }
    case 'addIndex':
    case 'removeIndex': {
      const unique = (step.kind === 'addIndex' && step.index.unique) || undefined;
      const ignoreCase =
        unique && step.index.ignoreCase?.length ? step.index.ignoreCase : undefined;
      return [
        `await ${callCode(`schema.${step.kind}`, [literal(step.table), valueCode(step.index.columns)], { unique, ignoreCase })};`,
      ];
    }
  }
}

/** What migration:steps.ts is filled with. */
export function stepsAssigns(steps: readonly Step[]): { up: string[]; down: string[] } {
  // A table that is dropped takes its checks along.
  const linesOf = (all: readonly Step[]): string[] =>
    all
      .filter(
        ({ kind, table }) =>
          kind !== 'setOneOf' ||
          !all.some((other) => other.kind === 'dropTable' && other.table === table),
      )
      .flatMap(stepCode);
  return { up: linesOf(steps), down: linesOf(steps.toReversed().map(inverse)) };
}

/** The columns that a step makes, changes or relies on, as the database calls them. */
export function columnsTouched(step: Step): string[] {
  if ('columns' in step)
    return [...step.columns.map(columnName), ...step.indexes.flatMap(({ columns }) => columns)];
  if ('index' in step) return step.index.columns;
  if (step.kind === 'setOneOf')
    return [step.from, step.to].flatMap((check) => check?.columns ?? []);
  if (step.kind === 'changeColumn') return [columnName(step.to)];
  return step.kind === 'renameColumn' ? [step.from, step.to] : [];
}
