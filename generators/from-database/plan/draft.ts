import type { Import } from '../../core/syntax/imports.ts';
import { classify } from '../../core/words/inflection.ts';
import { fromApp } from '../../web/code.ts';
import type { Column, Table } from '../catalog/catalog.ts';
import { Members, snakeCase } from './naming.ts';
import { isSecret } from './secrets.ts';

/** The kinds that a URL holds as they are, and that a reference can hold too. */
const PLAIN_KEYS = ['integer', 'bigint', 'string', 'text', 'uuid', 'decimal', 'enumeration'];

/** The primary key, or else a unique index on required columns. Pages put it in their addresses, so it cannot be a secret. */
export function keyOf(table: Table): Column[] {
  const { primaryKey, uniques, columns } = table;
  const isUsable = (key: Column[]): boolean =>
    key.length > 0 &&
    key.every(
      (column) =>
        column.isRequired &&
        !['unknown', 'json'].includes(column.kind) &&
        !isSecret(table, column, true),
    );
  return (
    [primaryKey, ...uniques]
      .map((names) => names.flatMap((name) => columns.find((column) => column.name === name) ?? []))
      .find(isUsable) ?? []
  );
}

/** A table on its way to being a model. */
export class Draft {
  readonly table: Table;
  readonly file: string;
  readonly plural: string;
  readonly className: string;
  readonly key: Column[];
  readonly members: Members;
  /** By column: the model that it refers to. */
  readonly targets = new Map<Column, Draft>();
  /** By column: its field. */
  readonly fields = new Map<Column, string>();
  /** The code of the associations that have no column. */
  readonly associations: string[] = [];
  readonly methods: string[] = [];
  readonly imports: Import[] = [];

  constructor(table: Table, file: string, plural: string, earlierNames?: Record<string, string>) {
    this.table = table;
    this.file = file;
    this.plural = plural;
    this.className = classify(file);
    this.key = keyOf(table);
    this.members = new Members(earlierNames);
  }

  /** SQLite's foreign keys may spell it in another case. */
  column(name: string): Column | undefined {
    const { columns } = this.table;
    return (
      columns.find((each) => each.name === name) ??
      columns.find((each) => each.name.toLowerCase() === name.toLowerCase())
    );
  }

  /** Of any other key, such as a date or bytes, the id is made as text. */
  isId(column: Column): boolean {
    return this.key.length === 1 && this.key[0] === column && PLAIN_KEYS.includes(column.kind);
  }

  isUnique(columns: readonly Column[]): boolean {
    return [this.table.primaryKey, ...this.table.uniques].some(
      (names) =>
        names.length === columns.length && columns.every(({ name }) => names.includes(name)),
    );
  }

  isSecret(column: Column): boolean {
    return !this.targets.has(column) && isSecret(this.table, column, this.key.includes(column));
  }

  /** What holds the column's value on a record. */
  property(column: Column): string {
    return `${this.fields.get(column)}${this.targets.has(column) ? '_id' : ''}`;
  }

  /** References come first: of the columns `artist` and `artist_id`, the second has no other good name. */
  nameFields(): void {
    for (const [column, target] of this.targets)
      this.fields.set(column, this.members.reference(column.name, target.file));
    const plain = this.table.columns.filter((column) => !this.targets.has(column));
    const isOwnName = ({ name }: Column): number => Number(name === snakeCase(name));
    for (const column of plain.toSorted((a, b) => isOwnName(b) - isOwnName(a)))
      this.fields.set(column, this.isId(column) ? 'id' : this.members.column(column.name));
  }

  /** The other's class, imported. */
  mention(other: Draft): string {
    if (other !== this) this.imports.push(fromApp(other.className, `app/models/${other.file}.ts`));
    return other.className;
  }
}
