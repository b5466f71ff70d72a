import { isDeepStrictEqual } from 'node:util';
import {
  columnsOfTable,
  indexesOfTable,
  keyOfTable,
  referencesOfTable,
  tableNames,
} from '../../database/schema/catalog.ts';
import type { ColumnOptions } from '../../database/schema/column_plan.ts';
import type { Shape } from '../../database/schema/conversions.ts';
import { COUNTERS } from '../../database/schema/counters.ts';
import { type OneOfCheck, oneOfChecks } from '../../database/schema/one_of.ts';
import type { Schema } from '../../database/schema/schema.ts';
import { sharedColumnsOf } from '../../database/schema/shared_keys.ts';
import { SetupError } from '../../kernel/settings.ts';
import type { Definition } from '../../model/definition.ts';
import { definitionOf, isModelClass, linkTableOf, targetOf } from '../../model/definition.ts';
import type { Column } from '../../model/fields/column.ts';
import { EnumColumn } from '../../model/fields/enums.ts';
import { layoutOf } from '../../model/inside/layout.ts';
import { staysInTenant } from '../../model/query/lookups.ts';
import type { ManyToMany } from '../../model/relations/associations.ts';
import { numberedWithin } from '../../model/write/numbering.ts';
import { slugSource, slugWithin } from '../../model/write/slugs.ts';
import type { History } from './history.ts';

// A table as the models want it and as the migrations build it, in one form: that of a migration's calls.

export interface ColumnLayout {
  /** For a reference, without `_id`. */
  name: string;
  /** The method of `Table`. It is `sql` for a column that a migration made by other means. */
  type: string;
  table?: string | undefined;
  options: ColumnOptions &
    Omit<Shape, 'kind' | 'from'> & {
      onDelete?: string | undefined;
      column?: string;
      within?: string | undefined;
    };
}

export interface TableLayout {
  /** By the name of the column. Not the id. */
  columns: Map<string, ColumnLayout>;
  /** Those over several columns. */
  indexes: { columns: string[]; unique: boolean; ignoreCase?: string[] | undefined }[];
  /** The checks of its `belongsToOneOf` fields, by name. */
  oneOfs?: Map<string, OneOfCheck>;
  /** The columns that unrestricted code fills, so that the model need not require them. */
  secrets?: ReadonlySet<string>;
  /** It may have more columns than the models know of. */
  isJoinTable?: boolean;
  id?: 'uuid' | undefined;
  isExisting?: boolean | undefined;
}

/** `t.references()` adds `_id` to a name, unless it is given the column. */
function referenceLayout(
  column: string,
  table: string | undefined,
  options: ColumnLayout['options'],
): ColumnLayout {
  const name = column.replace(/(?<=.)_id$/, '');
  return {
    name,
    type: 'references',
    table,
    options: name === column ? { ...options, column } : options,
  };
}

function wantedColumn(definition: Definition, name: string, column: Column): ColumnLayout {
  const stored = definition.mapping.columnOf(name);
  const field = definition.fields.get(definition.fieldName(name));
  const { type, limit, precision, scale } = column.spec;
  const { required, unique } = column.options;
  if (field?.kind === 'belongsTo' && definition.fieldName(name) !== name) {
    const other = definitionOf(targetOf(field));
    const within = staysInTenant(definition, field) ? definition.tenant?.column : undefined;
    return referenceLayout(stored, other.mapping.name, { required, unique, within });
  }
  const initial =
    column.options.default === undefined ? undefined : column.encode(column.initial());
  const fill =
    typeof initial === 'string' || typeof initial === 'number' || typeof initial === 'boolean'
      ? initial
      : undefined;
  const size = type === 'string' ? { limit } : precision ? { precision, scale } : {};
  const ignoreCase = (unique && column.spec.ignoresCase) || undefined;
  const sequence = column.spec.isSequence && {
    sequence: numberedWithin(definition, name).map((each) => definition.mapping.columnOf(each)),
  };
  const slug = column.spec.slug && {
    slugOf: definition.mapping.columnOf(slugSource(definition, name)),
    slugWithin: slugWithin(definition, name).map((each) => definition.mapping.columnOf(each)),
  };
  const mark = definition.scopes.removal?.column === name && { marksRemoved: true };
  const among = column instanceof EnumColumn ? column.values : undefined;
  return {
    name: stored,
    type: type === 'enum' ? 'string' : column.spec.files?.isList ? 'attachments' : type,
    options: { required, unique, ignoreCase, fill, among, ...size, ...sequence, ...slug, ...mark },
  };
}

/** Its unique index serves the first column. */
function joinTable(owner: Definition, link: ManyToMany): TableLayout {
  const [keys, tables] = [
    [...(link.options.columns ?? link.options.keys)],
    [owner, definitionOf(targetOf(link))].map(({ mapping }) => mapping.name),
  ];
  const columns = keys.map((key, index): [string, ColumnLayout] => [
    key,
    referenceLayout(key, tables[index], { required: true, index: index > 0, onDelete: 'cascade' }),
  ]);
  return {
    columns: new Map(columns),
    indexes: [{ columns: keys, unique: true }],
    isJoinTable: true,
  };
}

/** The associations of `from` that lead to `to`, and that `to` does not mirror. */
function unmirroredLinks(from: Definition, to: Definition, isInverse: boolean): string[] {
  const linksOf = ({ fields }: Definition, { table }: Definition): [string, ManyToMany][] =>
    [...fields].flatMap(([name, field]) =>
      field.kind === 'manyToMany' && definitionOf(targetOf(field)).table === table
        ? [[name, field]]
        : [],
    );
  const isMirrored = (link: ManyToMany): boolean =>
    linksOf(to, from).some(
      ([, other]) =>
        linkTableOf(other) === linkTableOf(link) &&
        isDeepStrictEqual(other.options.keys, link.options.keys.toReversed()),
    );
  return linksOf(from, to)
    .filter(([, link]) => Boolean(link.options.inverse) === isInverse && !isMirrored(link))
    .map(([name]) => name);
}

/** After a rename on one side only, the two sides of a manyToMany would read different links. */
export function assertSidesAgree(models: Record<string, unknown>): void {
  for (const model of Object.values(models).filter(isModelClass)) {
    const own = definitionOf(model);
    for (const [name, field] of own.fields) {
      if (field.kind !== 'manyToMany') continue;
      const target = targetOf(field);
      const [other] = unmirroredLinks(definitionOf(target), own, false);
      if (other && unmirroredLinks(own, definitionOf(target), true).includes(name))
        throw new SetupError(
          `${model.name}.${name} is declared as an inverse, but it does not match ${target.name}.${other}. Give both the same join table, and the same keys in opposite order.`,
        );
    }
  }
}

/** Several models may share a table, which then has the fields of them all. */
export function wantedTables(models: Record<string, unknown>): Map<string, TableLayout> {
  const tables = new Map<string, TableLayout>();
  const definitions = Object.values(models)
    .filter(isModelClass)
    .map(definitionOf)
    .filter(({ hasKey }) => hasKey);
  for (const definition of definitions) {
    for (const name of definition.inside.keys()) layoutOf(definition, name);
    const { mapping, options } = definition;
    const own = mapping.name;
    const table: TableLayout = tables.get(own) ?? {
      columns: new Map(),
      indexes: [],
      isExisting: options.existing,
      id: definition.column('id').type === 'uuid' ? 'uuid' : undefined,
    };
    tables.set(own, table);
    table.secrets = new Set([...(table.secrets ?? []), ...definition.secrets]);
    for (const [name, column] of definition.columns) {
      const stored = mapping.columnOf(name);
      if (name === 'id' || stored === 'id' || column.spec.role === 'virtual') continue;
      const layout = wantedColumn(definition, name, column);
      const first = table.columns.get(stored) ?? layout;
      const [some, more] = [first.options.among, layout.options.among];
      first.options.among = some && more && [...new Set([...some, ...more])];
      table.columns.set(stored, first);
    }
    for (const [name, oneOf] of definition.oneOfs) {
      const columns = oneOf.members.map((member) => mapping.columnOf(`${member}_id`));
      table.oneOfs ??= new Map();
      table.oneOfs.set(name, { columns, required: oneOf.options.required ?? false });
    }
    for (const names of definition.uniques) {
      const columns = names.map((name) => mapping.columnOf(name));
      const ignoreCase = names
        .filter((name) => definition.column(name).spec.ignoresCase)
        .map((name) => mapping.columnOf(name));
      if (!table.indexes.some((index) => isDeepStrictEqual(index.columns, columns)))
        table.indexes.push({ columns, unique: true, ignoreCase });
    }
  }
  for (const definition of definitions) {
    for (const field of definition.fields.values()) {
      if (
        field.kind === 'manyToMany' &&
        typeof field.options.through === 'string' &&
        !definition.options.existing &&
        !tables.has(field.options.through)
      )
        tables.set(field.options.through, joinTable(definition, field));
    }
  }
  return tables;
}

/** What is there comes from the catalog, so that plain SQL counts too. `schema` adds what the catalog cannot tell. */
async function builtTable(table: string, schema: Schema, history: History): Promise<TableLayout> {
  const [indexes, references] = [await indexesOfTable(table), await referencesOfTable(table)];
  const shared = await sharedColumnsOf(table);
  const columns = new Map<string, ColumnLayout>();
  for (const { name, type, isRequired } of await columnsOfTable(table)) {
    const noted = schema.planned.get(table)?.get(name);
    const plan = noted?.type === type ? noted : undefined;
    const { kind = 'sql', among = history.valuesOf(table, name), ...size } = plan?.shape ?? {};
    const own = indexes.filter((index) => isDeepStrictEqual(index.columns, [name]));
    const reference =
      name.endsWith('_id') || plan?.reference
        ? references.find(({ column }) => column === name)
        : undefined;
    const unique = own.some((index) => index.unique);
    const options = {
      required: isRequired || (plan?.options.required === 'in the model' && plan.options.required),
      default: plan?.options.default,
      unique,
      ignoreCase: own.some((index) => index.unique && index.ignoreCase.length > 0) || undefined,
      index: own.length > 0 && !unique,
      onDelete: reference?.onDelete ?? undefined,
      within: shared.get(name),
      among: kind === 'string' ? among : undefined,
      ...(plan?.options.sequence && { sequence: plan.options.sequence }),
      ...(plan?.options.marksRemoved && { marksRemoved: true }),
      ...size,
    };
    if (reference) columns.set(name, referenceLayout(name, reference.table, options));
    else if (name !== 'id') columns.set(name, { name, type: kind, options });
  }
  const key = await keyOfTable(table);
  return {
    columns,
    oneOfs: await oneOfChecks(table),
    id: key && /^(text|uuid)$/.test(key.type) ? 'uuid' : undefined,
    indexes: indexes
      .filter((index) => index.columns.length > 1)
      .map(({ columns, unique, ignoreCase }) => ({ columns, unique, ignoreCase })),
  };
}

export async function builtTables(
  schema: Schema,
  history: History,
): Promise<Map<string, TableLayout>> {
  const tables = new Map<string, TableLayout>();
  for (const name of await tableNames())
    if (name !== COUNTERS) tables.set(name, await builtTable(name, schema, history));
  return tables;
}
