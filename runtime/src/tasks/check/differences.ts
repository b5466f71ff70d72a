import { isDeepStrictEqual } from 'node:util';
import type { History } from './history.ts';
import type { ColumnLayout, TableLayout } from './layouts.ts';
import { compareOneOfs, type OneOfDifference } from './one_ofs.ts';

type Index = TableLayout['indexes'][number];

/** What a migration would have to do. `migration --auto` reads these as JSON. */
export type Difference = {
  table: string;
  message: string;
  /**
   * Why it does not fail `db:check`. What is `unused` was never a generated model's, and is not dropped, but it may
   * have been renamed. `unrecorded` are an enum's values that the migrations do not know of yet.
   */
  excuse?: 'unused' | 'unrecorded' | undefined;
} & (
  | {
      kind: 'createTable' | 'dropTable' | 'addColumns' | 'removeColumns';
      columns: ColumnLayout[];
      indexes: Index[];
      id?: 'uuid' | undefined;
    }
  | { kind: 'changeColumn'; from: ColumnLayout; to: ColumnLayout }
  | { kind: 'addIndex' | 'removeIndex'; index: Index }
  | OneOfDifference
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
    ['references as integer', 'text as attachment', 'text as attachments'].includes(pair) ||
    describeType(built) === describeType(wanted)
  );
}

function compareColumn(
  table: string,
  name: string,
  from: ColumnLayout,
  to: ColumnLayout,
  { secrets, isJoinTable }: TableLayout,
): Difference[] {
  const [required, unique] = [Boolean(to.options.required), Boolean(to.options.unique)];
  const isNullable = from.options.required === 'in the model' && !isJoinTable;
  const mayDiffer = to.type === 'boolean' || isNullable || (secrets?.has(name) && !required);
  const [had = [], { among, ignoreCase, within, sequence }] = [from.options.among, to.options];
  const lost = had.filter((value) => among && !among.includes(value));
  const either = (word: string, inModel: boolean): string =>
    `${word} ${inModel ? 'in the model, but not in the table' : 'in the table, but not in the model'}`;
  const problems = [
    !fitsType(from, to) &&
      `${describeType(to)} in the model, but ${describeType(from)} in the table`,
    !mayDiffer && from.options.required !== required && either('required', required),
    from.options.unique !== unique && either('unique', unique),
    unique &&
      from.options.unique &&
      from.options.ignoreCase !== ignoreCase &&
      either('unique regardless of case', Boolean(ignoreCase)),
    !!within && from.options.within !== within && either(`kept within ${within}`, true),
    !!sequence && !from.options.sequence && either('a sequence', true),
    lost.length > 0 &&
      `an enum whose rows may hold what the model no longer has: ${lost.join(', ')}`,
  ].filter((problem) => problem !== false);
  const isUnrecorded =
    from.type === 'string' && !isDeepStrictEqual(had.toSorted(), among?.toSorted() ?? []);
  if (problems.length === 0 && !isUnrecorded) return [];

  const keepsType = fitsType(from, to) && from.type !== 'sql';
  const base = keepsType ? from : to;
  // The rows that are older than a required field still have no value.
  const keepsRequired = required ? isNullable : keepsType && mayDiffer && !isNullable;
  const options = {
    ...base.options,
    required: keepsRequired ? from.options.required : required,
    unique,
    ignoreCase,
    among,
    ...(within && { within }),
    ...(sequence && { sequence }),
  };
  return [
    {
      kind: 'changeColumn',
      table,
      from,
      to: { ...base, options },
      message: `${table}.${name} is ${problems.join('; ') || `${among ? `one of ${among.join(', ')}` : 'no longer an enum'} in the model`}`,
      excuse: problems.length === 0 ? 'unrecorded' : undefined,
    },
  ];
}

function compareColumns(
  table: string,
  built: TableLayout,
  wanted: TableLayout,
  had: History,
): Difference[] {
  const differences: Difference[] = [];
  for (const [name, to] of wanted.columns) {
    const from = built.columns.get(name);
    if (from) differences.push(...compareColumn(table, name, from, to, wanted));
    else
      differences.push({
        kind: 'addColumns',
        table,
        columns: [to],
        indexes: [],
        message: `${table}.${name} is in the model, but not in the table`,
      });
  }
  for (const [name, column] of built.columns) {
    if (wanted.columns.has(name)) continue;
    const indexes = built.indexes.filter(({ columns }) => columns.includes(name));
    differences.push({
      kind: 'removeColumns',
      table,
      columns: [column],
      indexes,
      message: `${table}.${name} is in the table, but no longer in the model`,
      excuse: wanted.isJoinTable || !had.has(`${table}.${name}`) ? 'unused' : undefined,
    });
  }
  return differences;
}

function compareIndexes(
  table: string,
  built: TableLayout,
  wanted: TableLayout,
  had: History,
): Difference[] {
  const keys = ({ columns, ignoreCase = [] }: Index): string[][] => [
    columns.toSorted(),
    ignoreCase.toSorted(),
  ];
  const lacks = ({ indexes }: TableLayout, index: Index): boolean =>
    !indexes.some((other) => other.unique && isDeepStrictEqual(keys(other), keys(index)));
  const subject = ({ columns, ignoreCase = [] }: Index): string =>
    `${table}.${columns.join(' with ')} is unique${ignoreCase.length > 0 ? ' regardless of case' : ''} in the`;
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

/** Leaves out the indexes that no model ever `had`, and marks such tables and columns as unused. */
export function compare(
  built: ReadonlyMap<string, TableLayout>,
  wanted: ReadonlyMap<string, TableLayout>,
  had: History,
): Difference[] {
  const whole = ({ columns, indexes, id }: TableLayout) => ({
    id,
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
          message: `${table} is in the models, but has no table`,
        },
        ...compareOneOfs(table, undefined, layout),
      ];
    return [
      ...compareColumns(table, there, layout, had),
      ...compareIndexes(table, there, layout, had),
      ...compareOneOfs(table, there, layout),
    ];
  });
  for (const [table, layout] of built)
    if (!wanted.has(table))
      differences.push(
        {
          kind: 'dropTable',
          table,
          ...whole(layout),
          message: `${table} has a table, but no longer a model`,
          excuse: had.has(table) ? undefined : 'unused',
        },
        ...(had.has(table) ? compareOneOfs(table, layout, undefined) : []),
      );
  return differences;
}
