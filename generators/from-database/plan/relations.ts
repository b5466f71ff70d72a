import { camelize, singular } from '../../core/words/inflection.ts';
import { callCode, fromRuntime } from '../../web/code.ts';
import { type Column, type ForeignKey, mayJoin, type Table } from '../catalog/catalog.ts';
import { type Draft, keyOf } from './draft.ts';
import { pluralOf, snakeCase } from './naming.ts';

/** Past this many links, a record's form is no place to edit them. */
const MANY_LINKS = 100;

/** Finds the draft for a table's name. */
export type Drafts = (table: string) => Draft | undefined;

/** The model that a foreign key refers to, if it is by that model's `id`. */
function targetOf({ table, columns, to }: ForeignKey, drafts: Drafts): Draft | undefined {
  const target = drafts(table);
  const [name] = to.length > 0 ? to : (target?.table.primaryKey ?? []);
  const key = name === undefined ? undefined : target?.column(name);
  return columns.length === 1 && key && target?.isId(key) ? target : undefined;
}

export interface Join {
  table: Table;
  ends: [End, End];
}

interface End {
  column: string;
  model: Draft;
}

/** A table that only links two models: it has their keys, and at most a counter of its own. */
export function joinIn(table: Table, drafts: Drafts): Join | undefined {
  const [first, second] = table.foreignKeys
    .flatMap((key): End[] => {
      const [model, column] = [
        targetOf(key, drafts),
        table.columns.find(({ name }) => name.toLowerCase() === key.columns[0]?.toLowerCase()),
      ];
      return model && column && !column.isSecret && !key.isInexact
        ? [{ model, column: column.name }]
        : [];
    })
    .sort(
      (a, b) =>
        table.columns.findIndex(({ name }) => name === a.column) -
        table.columns.findIndex(({ name }) => name === b.column),
    );
  if (!mayJoin(table) || !first || !second || first.column === second.column) return undefined;
  const ends = [first.column, second.column];
  const others = table.columns.filter(({ name }) => !ends.includes(name));
  const uniques = [table.primaryKey, ...table.uniques].filter(
    (names) => names.length > 0 && names.every((name) => ends.includes(name)),
  );
  const isPair =
    uniques.every(({ length }) => length === 2) && (others.length === 0 || uniques.length > 0);
  return isPair && others.every((column) => column.isSerial && keyOf(table).includes(column))
    ? { table, ends: [first, second] }
    : undefined;
}

export function findReferences(draft: Draft, drafts: Drafts): void {
  for (const key of draft.table.foreignKeys) {
    const [target, column] = [targetOf(key, drafts), draft.column(key.columns[0] ?? '')];
    if (target && column && !column.isSecret && !(target === draft && draft.isId(column)))
      draft.targets.set(column, target);
  }
}

export function addInverses(child: Draft): void {
  for (const [column, parent] of child.targets) {
    const reference = child.fields.get(column) ?? '';
    const isOne = child.isUnique([column]);
    const [kind, short] = isOne ? ['hasOne', child.file] : ['hasMany', child.plural];
    const isOnly = [...child.targets.values()].filter((each) => each === parent).length === 1;
    const name = parent.members.claim(`inverse ${child.table.name}.${column.name}`, [
      ...(parent === child && reference === 'parent' ? [isOne ? 'child' : 'children'] : []),
      ...(parent !== child && (isOnly || reference === parent.file) ? [short] : []),
      `${short}_as_${reference}`,
    ]);
    const foreignKey = isOnly && reference === parent.file ? undefined : `${reference}_id`;
    parent.associations.push(
      `${name}: ${callCode(kind, [`() => ${parent.mention(child)}`], { foreignKey })}`,
    );
    parent.imports.push(...fromRuntime(kind));
  }
}

/** Gives the column of the side whose forms edit the links. */
export function addLinks({ table, ends }: Join, earlier: string | undefined): string {
  const crowd = ({ column }: End): number => table.repeats?.get(column) ?? 0;
  const [first, second] = ends;
  const swaps = earlier
    ? earlier === second.column
    : crowd(first) > MANY_LINKS && crowd(second) < crowd(first);
  const [own, other] = swaps ? [second, first] : [first, second];
  const pluralFor = ({ column, model }: End): string => {
    const word = snakeCase(column).replace(/(^|_)id$/, '');
    return /^[a-z]\w+$/.test(word) &&
      singular(word) !== model.file &&
      word !== snakeCase(model.key[0]?.name ?? '')
      ? pluralOf(word)
      : model.plural;
  };
  const claim = (holder: End, held: End): string =>
    holder.model.members.claim(
      `link ${table.name}.${held.column}`,
      [pluralFor(held), `${pluralFor(held)}_by_${snakeCase(table.name)}`],
      (name) => `${singular(name)}_ids`,
    );
  const [name, inverseName] = [claim(own, other), claim(other, own)];
  const [ownKey, otherKey] = [`${singular(inverseName)}_id`, `${singular(name)}_id`];
  const keys = [ownKey === otherKey ? `own_${ownKey}` : ownKey, otherKey];
  const columns = [own.column, other.column];
  for (const [holder, held, field] of [
    [own, other, name],
    [other, own, inverseName],
  ] as const) {
    const turned = (pair: string[]): string[] => (holder === own ? pair : pair.toReversed());
    const call = callCode('manyToMany', [`() => ${holder.model.mention(held.model)}`], {
      through: table.name,
      keys: turned(keys),
      columns: String(columns) === String(keys) ? undefined : turned(columns),
      inverse: holder === own ? undefined : true,
    });
    holder.model.associations.push(`${field}: ${call}`);
    holder.model.imports.push(...fromRuntime('manyToMany'));
  }
  return own.column;
}

/** What tells whether the checker takes one column's value for the other's. SQLite lets a key refer to any type. */
function typeOf(column: Column, draft: Draft): string {
  const { kind, values } = draft.targets.get(column)?.key[0] ?? column;
  return String(
    values ??
      (['string', 'text', 'uuid', 'decimal', 'bigint', 'date'].includes(kind) ? 'string' : kind),
  );
}

/** A foreign key of several columns, or to another column than the key, becomes a method on each side. Gives their names. */
export function addLookups(child: Draft, drafts: Drafts): string[] {
  return child.table.foreignKeys.flatMap((key) => {
    const parent = drafts(key.table);
    if (!parent || targetOf(key, drafts)) return [];
    const theirs = key.to.length > 0 ? key.to : parent.table.primaryKey;
    const pairs = key.columns.flatMap((name, index): [Column, Column][] => {
      const [from, to] = [child.column(name), parent.column(theirs[index] ?? '')];
      return from &&
        to &&
        typeOf(from, child) === typeOf(to, parent) &&
        !child.isSecret(from) &&
        !parent.isSecret(to)
        ? [[from, to]]
        : [];
    });
    if (pairs.length !== key.columns.length) return [];
    const meaning = `${child.table.name}.${key.columns}`;
    const suffix = pairs.map(([from]) => child.fields.get(from)).join('_and_');
    const up = camelize(
      child.members.claim(`lookup ${meaning}`, [
        `find_${parent.file}`,
        `find_${parent.file}_by_${suffix}`,
      ]),
    );
    const down = camelize(
      parent.members.claim(`listing ${meaning}`, [
        `query_${child.plural}`,
        `query_${child.plural}_by_${suffix}`,
      ]),
    );
    const where = (sides: [string, string][]): string =>
      `{ ${sides.map(([name, value]) => `${name}: this.${value}`).join(', ')} }`;
    const sides = pairs.map(([from, to]): [string, string] => [
      child.property(from),
      parent.property(to),
    ]);
    // `where` takes null for "is empty", and an empty value refers to nothing.
    const blank = (columns: Column[], owner: Draft): string =>
      columns
        .filter(({ isRequired }) => !isRequired)
        .map((column) => `this.${owner.property(column)} === null`)
        .join(' || ');
    const [noParent, noChildren] = [
      blank(
        pairs.map(([from]) => from),
        child,
      ),
      blank(
        pairs.map(([, to]) => to),
        parent,
      ),
    ];
    child.methods.push(
      `async ${up}(): Promise<${child.mention(parent)} | undefined> {\n${noParent && `if (${noParent}) return undefined;\n`}return ${parent.className}.findBy(${where(sides.map(([from, to]) => [to, from]))});\n}`,
    );
    parent.methods.push(
      `${down}(): Query<${parent.mention(child)}> {\n${noChildren && `if (${noChildren}) return ${child.className}.where({ ${sides[0]?.[0]}: [] });\n`}return ${child.className}.where(${where(sides)});\n}`,
    );
    parent.imports.push(...fromRuntime('type Query'));
    return `${child.table.name} (${key.columns.join(', ')}): ${child.className}.${up}() and ${parent.className}.${down}()`;
  });
}
