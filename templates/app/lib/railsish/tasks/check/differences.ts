import { isDeepStrictEqual } from 'node:util';
import type { ColumnLayout, TableLayout } from './layouts.ts';

type Index = TableLayout['indexes'][number];

/** What a migration would have to do. `migration --auto` reads these as JSON. */
export type Difference = { table: string; message: string } & (
  | {
      kind: 'createTable' | 'dropTable' | 'addColumns' | 'removeColumns';
      columns: ColumnLayout[];
      indexes: Index[];
      id?: 'uuid' | undefined;
    }
  | { kind: 'changeColumn'; from: ColumnLayout; to: ColumnLayout }
  | { kind: 'addIndex' | 'removeIndex'; index: Index }
);

function describeType({ type, table, options: { limit, precision, scale } }: ColumnLayout): string {
  if (table) return `a reference to ${table}`;
  return precision
    ? `${type}(${precision}, ${scale})`
    : limit && limit !== 255
      ? `${type}(${limit})`
      : type;
}

function fitsType(built: ColumnLayout, wanted: ColumnLayout): boolean {
  if (built.type === 'sql') return true;
  // A model may ask for less than the usual length, or hold a reference as a plain number.
  const isStricter =
    built.options.limit === 255 && wanted.type === 'string' && (wanted.options.limit ?? 255) <= 255;
  const pair = `${built.type} as ${wanted.type}`;
  return (
    isStricter ||
    ['references as integer', 'text as attachment'].includes(pair) ||
    describeType(built) === describeType(wanted)
  );
}

function disagreements(built: ColumnLayout, wanted: ColumnLayout, isSecret: boolean): string[] {
  const [required, unique] = [Boolean(wanted.options.required), Boolean(wanted.options.unique)];
  const mayDiffer =
    wanted.type === 'boolean' ||
    built.options.required === 'in the model' ||
    (isSecret && !required);
  const either = (word: string, inModel: boolean): string =>
    `${word} ${inModel ? 'in the model, but not in the table' : 'in the table, but not in the model'}`;
  return [
    !fitsType(built, wanted) &&
      `${describeType(wanted)} in the model, but ${describeType(built)} in the table`,
    !mayDiffer && built.options.required !== required && either('required', required),
    built.options.unique !== unique && either('unique', unique),
  ].filter((problem) => problem !== false);
}

function compareColumns(
  table: string,
  built: TableLayout,
  wanted: TableLayout,
  had: ReadonlySet<string>,
): Difference[] {
  const differences: Difference[] = [];
  for (const [name, to] of wanted.columns) {
    const from = built.columns.get(name);
    const problems = from ? disagreements(from, to, wanted.secrets?.has(name) ?? false) : [];
    if (!from)
      differences.push({
        kind: 'addColumns',
        table,
        columns: [to],
        indexes: [],
        message: `${table}.${name} is in the model, but not in the table`,
      });
    else if (problems.length > 0) {
      const kept =
        fitsType(from, to) && from.type !== 'sql'
          ? {
              ...from,
              options: {
                ...from.options,
                required: to.options.required,
                unique: to.options.unique,
              },
            }
          : to;
      differences.push({
        kind: 'changeColumn',
        table,
        from,
        to: kept,
        message: `${table}.${name} is ${problems.join('; ')}`,
      });
    }
  }
  for (const [name, column] of built.columns) {
    if (wanted.isJoinTable || wanted.columns.has(name) || !had.has(`${table}.${name}`)) continue;
    const indexes = built.indexes.filter(({ columns }) => columns.includes(name));
    differences.push({
      kind: 'removeColumns',
      table,
      columns: [column],
      indexes,
      message: `${table}.${name} is in the table, but no longer in the model`,
    });
  }
  return differences;
}

function compareIndexes(
  table: string,
  built: TableLayout,
  wanted: TableLayout,
  had: ReadonlySet<string>,
): Difference[] {
  const lacks = ({ indexes }: TableLayout, index: Index): boolean =>
    !indexes.some(
      ({ columns, unique }) =>
        unique && isDeepStrictEqual(columns.toSorted(), index.columns.toSorted()),
    );
  const subject = ({ columns }: Index): string =>
    `${table}.${columns.join(' with ')} is unique in the`;
  const abandoned = built.indexes.filter(
    (index) =>
      index.unique &&
      lacks(wanted, index) &&
      had.has(`${table}.${index.columns}`) &&
      index.columns.every((name) => wanted.columns.has(name)),
  );
  return [
    ...abandoned.map(
      (index): Difference => ({
        kind: 'removeIndex',
        table,
        index,
        message: `${subject(index)} table, but no longer in the model`,
      }),
    ),
    ...wanted.indexes
      .filter((index) => lacks(built, index))
      .map(
        (index): Difference => ({
          kind: 'addIndex',
          table,
          index,
          message: `${subject(index)} model, but not in the table`,
        }),
      ),
  ];
}

/** Leaves out the tables, columns and indexes that no model ever `had`. */
export function compare(
  built: ReadonlyMap<string, TableLayout>,
  wanted: ReadonlyMap<string, TableLayout>,
  had: ReadonlySet<string>,
): Difference[] {
  const whole = ({ columns, indexes }: TableLayout) => ({
    columns: [...columns.values()],
    indexes,
  });
  const differences = [...wanted].flatMap(([table, layout]): Difference[] => {
    const there = built.get(table);
    if (!there)
      return [
        {
          kind: 'createTable',
          table,
          ...whole(layout),
          id: layout.id,
          message: `${table} is in the models, but has no table`,
        },
      ];
    return [
      ...compareColumns(table, there, layout, had),
      ...compareIndexes(table, there, layout, had),
    ];
  });
  for (const [table, layout] of built)
    if (!wanted.has(table) && had.has(table))
      differences.push({
        kind: 'dropTable',
        table,
        ...whole(layout),
        message: `${table} has a table, but no longer a model`,
      });
  return differences;
}
