import { literal } from '../../core/words/literal.ts';
import { callCode } from '../code.ts';

type Scalar = string | number | boolean;

export interface ColumnOptions {
  required?: boolean | 'in the model' | undefined;
  default?: Scalar | undefined;
  fill?: Scalar | undefined;
  unique?: boolean | undefined;
  ignoreCase?: boolean | undefined;
  index?: boolean | undefined;
  limit?: number | undefined;
  precision?: number | undefined;
  scale?: number | undefined;
  among?: readonly string[] | undefined;
  onDelete?: string | undefined;
  /** The column that a reference's row shares with the row that it refers to. */
  within?: string | undefined;
  /** The columns within which a sequence counts. */
  sequence?: readonly string[] | undefined;
  /** The column from which the rows that are there get their slugs, and those within which a slug is unique. */
  slugOf?: string | undefined;
  slugWithin?: readonly string[] | undefined;
  /** Whether a value in it marks a row as removed. */
  marksRemoved?: boolean | undefined;
  /** A reference's column, where that is not its name with `_id`. */
  column?: string | undefined;
  /** In a change, the type that the column had. */
  from?: string | undefined;
  /** In a change, the old values of an enum, each with the one that takes its place. */
  replace?: ReadonlyMap<string, string | null> | undefined;
}

/** A column as a migration says it: `t.references('author', 'users', { required: true })`. */
export interface Column {
  name: string;
  type: string;
  /** What it refers to. */
  table?: string | undefined;
  options: ColumnOptions;
  /** The migration that adds it lists its enum's values. The ledger has those of a generated field. */
  recordsValues?: boolean;
}

export interface Index {
  columns: string[];
  unique: boolean;
  /** The columns whose case does not count. */
  ignoreCase?: string[] | undefined;
}

const USUAL_LIMIT = 255;
const TIMESTAMPS = ['created_at', 'updated_at'];

/** As the database calls it. */
export function columnName({ name, type, options }: Column): string {
  return type === 'references' ? (options.column ?? `${name}_id`) : name;
}

export function withOptions(column: Column, options: ColumnOptions): Column {
  return { ...column, options: { ...column.options, ...options } };
}

/** Whether it has an index of its own that is not unique. A reference has one unless it says otherwise. */
export function isIndexed({ type, options }: Column): boolean {
  return !options.unique && (options.index ?? type === 'references');
}

/** What the rows that a table has can get in a required column; nothing where any value would be made up. */
export function fillerOf({
  type,
  options: { required, unique, among, scale = 0, sequence, slugOf },
}: Column): Scalar | undefined {
  const fillers: Record<string, Scalar> = {
    string: among?.[0] ?? '',
    text: '',
    integer: 0,
    float: 0,
    decimal: (0).toFixed(scale),
    boolean: false,
  };
  return required === true && !unique && !sequence && !slugOf ? fillers[type] : undefined;
}

/** `t.string('title', { required: true });`. In a change, it also says which index of `before` goes. */
export function columnCode(column: Column, before?: Column): string {
  const { name, type, table, options } = column;
  const [isReference, indexed] = [type === 'references', isIndexed(column)];
  const losesIndex = !indexed && !options.unique && (isReference || (before && isIndexed(before)));
  const losesIgnoreCase = type === 'string' && options.unique && before?.options.ignoreCase;
  return `${callCode(`t.${type}`, [name, ...(table ? [table] : [])].map(literal), {
    column: options.column,
    required: options.required || undefined,
    default: options.default,
    fill: options.fill,
    unique: options.unique || (before?.options.unique ? false : undefined),
    ignoreCase: (options.unique && options.ignoreCase) || (losesIgnoreCase ? false : undefined),
    index: losesIndex ? false : (indexed && !isReference) || undefined,
    limit: options.limit === USUAL_LIMIT ? undefined : options.limit,
    precision: options.precision,
    scale: options.scale,
    among: before || column.recordsValues ? options.among : undefined,
    replace: options.replace,
    from: options.from,
    onDelete: options.onDelete,
    within: options.within,
    sequence: options.sequence,
    marksRemoved: before ? undefined : options.marksRemoved,
    slugOf: options.slugOf,
    slugWithin: options.slugWithin?.length ? options.slugWithin : undefined,
  })};`;
}

export function timestampColumns(): Column[] {
  return TIMESTAMPS.map((name) => ({ name, type: 'datetime', options: { required: true } }));
}

/** The lines of several columns, with `t.timestamps()` where that says the same. */
export function columnsCode(columns: readonly Column[]): string[] {
  const lines = columns.map((column) => columnCode(column));
  const stamps = timestampColumns().map((column) => columnCode(column));
  if (!stamps.every((line) => lines.includes(line))) return lines;
  return [...lines.filter((line) => !stamps.includes(line)), 't.timestamps();'];
}
