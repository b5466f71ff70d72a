import { type Expression, type SqlBool, sql } from 'kysely';
import { demandAssociation, demandOnAll, readableOnAll } from '../access/field_checks.ts';
import {
  type Definition,
  definitionOf,
  foreignKeyOf,
  linkModelOf,
  linkSourceOf,
  linkTableOf,
  targetOf,
} from '../definition.ts';
import type { Column } from '../fields/column.ts';
import type { RecordClass } from '../record.ts';
import type { ManyToMany } from '../relations/associations.ts';
import { oneOfCondition } from '../relations/one_of_condition.ts';
import { LINKED_TO } from '../relations/preloading.ts';
import { isRecord, stateOf } from '../state.ts';
import { keyFrom } from '../table/keys.ts';
import {
  comparison,
  idList,
  isAmong,
  linkedKey,
  momentBound,
  type Operator,
} from './expressions.ts';
import {
  type Condition,
  type Facts,
  type Filter,
  matching,
  type Select,
  selectFrom,
} from './filter.ts';
import { amongVisible, Selection } from './selection.ts';
import { buildsForFewRows, forFewRows, isIn, selective } from './subqueries.ts';

// The filters of a query. Each asks the access rules as it is made.

export function amongIds(name: string, ids: readonly unknown[], picksFew = true): Condition {
  const list = idList(ids);
  return matching(() => (picksFew ? selective(isAmong(name, list)) : isAmong(name, list)), {
    shape: [`${name} among ${picksFew}`, list],
    isKeyed: /(^|\.)id$/.test(name),
    picksFew,
  });
}

export function withKeys(definition: Definition, ids: readonly unknown[]): Condition {
  return definition.mapping.hasEncodedKey
    ? matching(() => definition.mapping.hasKeyAmong(ids))
    : amongIds(`${definition.table}.id`, ids);
}

function onColumn(model: RecordClass, name: string, operator: Operator, input: unknown): Condition {
  const definition = definitionOf(model);
  const [column, reference] = [definition.column(name), `${definition.table}.${name}`];
  demandOnAll(model, name);
  if (
    definition.mapping.isExisting &&
    name === 'id' &&
    operator === '=' &&
    input !== undefined &&
    (Array.isArray(input) || definition.mapping.hasEncodedKey)
  )
    return withKeys(
      definition,
      [input].flat().flatMap((each) => keyFrom(definition, each) ?? []),
    );
  if (
    operator === '=' &&
    column.type === 'integer' &&
    Array.isArray(input) &&
    !input.includes(null)
  )
    return amongIds(
      reference,
      input.flatMap((each) => column.matches(each)),
      name === 'id',
    );
  // One value, compared as it is stored: the commonest kind, whose SQL can be used again.
  const isSimple =
    !Array.isArray(input) &&
    column.type !== 'json' &&
    !column.spec.ignoresCase &&
    (operator === '=' ||
      (/^[<>]=?$/.test(operator) && /^(integer|date|datetime)$/.test(column.type)));
  const [value, another] = isSimple ? column.matches(input) : [];
  if (value !== undefined && another === undefined)
    return matching(() => sql`${sql.ref(reference)} ${sql.raw(operator)} ${value}`, {
      shape: [`${name} ${operator}`, value],
      isKeyed: operator === '=' && (name === 'id' || Boolean(column.options.unique)),
      picksFew: operator === '=' && (/(^|_)id$/.test(name) || Boolean(column.options.unique)),
      implies: () => [operator === '=' ? { columns: { [name]: value } } : {}],
    });
  const condition = comparison(reference, column, operator, input);
  return matching(() => condition);
}

/** As `where(name, operator, value)`, for a bound that `scale` can hold but the field's own limits may not. */
export function bounded(
  model: RecordClass,
  name: string,
  operator: Operator,
  scale: Column,
  value: unknown,
): Filter {
  demandOnAll(model, name);
  const condition = comparison(`${definitionOf(model).table}.${name}`, scale, operator, value);
  return matching(() => condition);
}

/** The rows whose moment is at or after `moment`, or else before it, however many digits its seconds have. */
export function fromOrBefore(
  model: RecordClass,
  name: string,
  operator: '>=' | '<',
  moment: Date,
): Filter {
  demandOnAll(model, name);
  const definition = definitionOf(model);
  const bound = momentBound(definition.column(name), moment);
  return matching(
    () => sql`${sql.ref(`${definition.table}.${name}`)} ${sql.raw(operator)} ${bound}`,
  );
}

/** Rows that are being judged where a write has left them. */
let judged: { table: string; ids: readonly unknown[] } | undefined;

/** Builds a condition whose subqueries leave these rows out, so that a new membership cannot authorize its own creation. */
export function excludingWrittenRows<T>(table: string, ids: readonly unknown[], build: () => T): T {
  judged = { table, ids };
  try {
    return build();
  } finally {
    judged = undefined;
  }
}

function unjudged(table: string): Filter[] {
  const list = judged?.table === table && idList(judged.ids);
  return list ? [matching(() => sql`not (${isAmong(`${table}.id`, list)})`)] : [];
}

/** The rows of an association's join table, as far as the user may see them. */
export function linkRows(association: ManyToMany): Select {
  const [table, through] = [linkTableOf(association), linkModelOf(association)];
  const links = selectFrom(linkSourceOf(association));
  return [...unjudged(table), through && definitionOf(through).limit].reduce(
    (narrowed, filter) => filter?.apply(narrowed) ?? narrowed,
    links,
  );
}

/** The other model's rows that a condition on an association means. With null, that is all of them. */
function othersIn(target: RecordClass, name: string, input: unknown): Selection {
  const all = new Selection(definitionOf(target));
  const { table } = all.definition;
  if (input === null) return all;
  const selection: unknown = input instanceof Object && Reflect.get(input, 'selection');
  if (selection instanceof Selection && selection.definition.table === table) return selection;
  const records: unknown[] = [input].flat();
  if (
    records.every(isRecord) &&
    records.every((record) => !record.isNew && stateOf(record).definition.table === table)
  )
    return all.filter(
      amongIds(
        `${table}.id`,
        records.map(({ id }) => id),
      ),
    );
  throw new TypeError(
    `The condition on ${name} takes a saved record of ${table}, a list of them, a query for them, or null.`,
  );
}

function onAssociation(model: RecordClass, name: string, input: unknown): Condition {
  const definition = definitionOf(model);
  const association = definition.association(name);
  const wanted = othersIn(targetOf(association), name, input);
  demandAssociation(model, name);
  if (association.kind === 'belongsTo' && (input === null || isRecord(input)))
    return onColumn(model, `${name}_id`, '=', input?.id ?? null);

  const own = `${definition.table}.${association.kind === 'belongsTo' ? `${name}_id` : 'id'}`;
  const keys = (): Select => {
    const others = wanted.filter(...unjudged(wanted.definition.table));
    if (association.kind === 'belongsTo') return others.values('id');
    if (association.kind !== 'manyToMany')
      return others.values(foreignKeyOf(association, definition));
    const [ownKey, otherKey] = association.options.keys;
    return linkRows(association)
      .select(sql.ref(ownKey).as('value'))
      .where(isIn(otherKey, others.definition, () => others.values('id')));
  };
  // A slice or a join is not worth working out again for each row.
  const hasOne = (): Expression<SqlBool> =>
    forFewRows(buildsForFewRows() && wanted.isPlain && !wanted.isSlice, () =>
      isIn(own, wanted.definition, keys),
    );
  const asReference = (facts: Facts): Facts => ({ references: { [name]: facts } });
  const implies = (): Facts[] => wanted.facts().map(asReference);
  return matching(
    () => (input === null ? sql`(${hasOne()}) is not true` : hasOne()),
    association.kind === 'belongsTo' ? { implies } : {},
  );
}

export function filterFor(
  model: RecordClass,
  name: string,
  operator: Operator,
  input: unknown,
): Condition {
  const oneOf = operator === '=' && definitionOf(model).oneOfs.get(name);
  if (oneOf)
    return oneOfCondition(definitionOf(model), [name, oneOf], input, (member, others) =>
      onAssociation(model, member, others),
    );
  const field = definitionOf(model).fields.get(name);
  return field && field.kind !== 'column' && operator === '='
    ? onAssociation(model, name, input)
    : onColumn(model, name, operator, input);
}

/** The records that these owners are linked to, each once for every owner. */
export function linkedTo(
  model: RecordClass,
  association: ManyToMany,
  owners: readonly unknown[],
): Filter {
  const [table, [own, other], list] = [
    linkTableOf(association),
    association.options.keys,
    idList(owners),
  ];
  const through = linkModelOf(association);
  const isVisible = through && amongVisible(through, 'link.id');
  return {
    apply(select) {
      const joined = select
        .innerJoin(linkSourceOf(association, 'link'), (join) =>
          join.onRef(`link.${other}`, '=', `${definitionOf(model).table}.id`),
        )
        .select(linkedKey(`link.${own}`).as(LINKED_TO))
        .where(selective(isAmong(`link.${own}`, list)));
      return isVisible ? joined.where(isVisible) : joined;
    },
    picksFew: true,
    shape: isVisible ? undefined : [`linked by ${table}.${own} to ${other}`, list],
  };
}

/** Whether row rules or scopes narrow an association, so that its SQL depends on who asks. */
export function isRuled(model: RecordClass, name: string): boolean {
  const association = definitionOf(model).association(name);
  return [
    targetOf(association),
    association.kind === 'manyToMany' && linkModelOf(association),
  ].some((other) => other && definitionOf(other).isLimited);
}

/** How many records a row has in an association. */
export function countOf(model: RecordClass, name: string): Expression<number> {
  const definition = definitionOf(model);
  const association = definition.association(name);
  if (association.kind === 'belongsTo')
    throw new TypeError(
      `${name} is one record, so there is nothing to count. withCount() takes a hasMany or a manyToMany association.`,
    );
  demandAssociation(model, name);
  const [source, key] =
    association.kind === 'manyToMany'
      ? [linkSourceOf(association, 'counted'), association.options.keys[0]]
      : [
          definitionOf(targetOf(association)).source('counted'),
          foreignKeyOf(association, definition),
        ];
  const isLink = association.kind === 'manyToMany';
  const through = isLink && linkModelOf(association);
  const conditions = [
    sql`${sql.ref(`counted.${key}`)} = ${sql.ref(`${definition.table}.id`)}`,
    amongVisible(targetOf(association), `counted.${isLink ? association.options.keys[1] : 'id'}`),
    through && amongVisible(through, 'counted.id'),
  ].filter((condition) => !!condition);
  return sql`${selectFrom(source)
    .select(sql`count(*)`.as('count'))
    .where(sql<SqlBool>`${sql.join(conditions, sql` and `)}`)}`;
}

/** Kysely's own steps. By their SQL, they may not name a column that the user could not search by. */
export function modification(model: RecordClass, apply: (select: Select) => Select): Filter {
  const { table, columns } = definitionOf(model);
  const guarded = [...columns.keys()].filter((name) => !readableOnAll(model, name));
  if (guarded.length > 0) {
    // Plain SQL can name a column as its table does.
    const stored = guarded.map((name) => definitionOf(model).mapping.columnOf(name).toLowerCase());
    const { sql: text } = apply(selectFrom(table)).compile();
    // Under another table's name it is another column, unless that name is an alias of this table.
    const isAliased = new RegExp(
      `\\b${table}"?\\s+(as\\s|(?!where|inner|left|right|cross|join|order|group|on\\b|limit)["a-z])`,
      'i',
    ).test(text);
    for (const [, owner, word] of text.toLowerCase().matchAll(/(?:"?(\w+)"?\.)?"?(\w+)/g)) {
      const name = guarded.find((each, index) => each === word || stored[index] === word);
      if (name && (!owner || owner === table.toLowerCase() || isAliased)) demandOnAll(model, name);
    }
  }
  return { apply };
}
