import { underscore } from '../../core/words/inflection.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { type Column, columnName } from '../../web/schema/columns.ts';
import { addUniqueness, removeUniqueness } from '../edits/uniqueness.ts';
import type { Plan, Subject } from '../plan.ts';

/** From the arguments, or else from a name like AddIndexOnTitleAndSlugToPosts. */
function columnsOf(subject: Subject, named: string): Column[] {
  const { rest } = subject.generator;
  const inName = /index(?:es)?_(?:on_)?(.+)/.exec(named)?.[1]?.split('_and_') ?? [];
  const names =
    rest.length > 0
      ? rest.map(underscore)
      : inName.every((name) => subject.findColumn(name))
        ? inName
        : [];
  const columns = names.map(
    (name): Column =>
      name === 'id' ? { name, type: 'integer', options: {} } : subject.column(name),
  );
  const twice = columns.find(
    (column, position) => columns.findIndex(({ name }) => name === column.name) < position,
  );
  if (twice) throw new Refusal(`${twice.name} is named twice. Leave one out.`);
  return columns;
}

/** AddIndexToPosts author_id created_at --unique */
export function planAddIndex(subject: Subject, named: string): Plan | undefined {
  const { generator, table, built } = subject;
  const columns = columnsOf(subject, named);
  if (columns.length === 0) return undefined;
  const index = {
    columns: columns.map(columnName),
    unique: generator.flags.unique.value || named.startsWith('unique_'),
    ignoreCase: columns.filter(({ name }) => subject.attribute(name)?.ignoreCase).map(columnName),
  };
  const unfit = columns.find(
    ({ name, type }) =>
      type === 'json' ||
      type.startsWith('attachment') ||
      (index.unique &&
        (name === 'id' ||
          (columns.length === 1 &&
            (type === 'boolean' || !subject.attribute(name)) &&
            subject.model))),
  );
  if (unfit)
    throw new Refusal(
      `${table}.${columnName(unfit)} cannot be in ${index.unique ? 'this unique index' : 'an index'}. Leave it out.`,
    );
  const old = built?.index(index.columns);
  if (old && (old.unique || !index.unique))
    throw new Refusal(
      `${table} already has ${old.unique ? 'a unique' : 'an'} index on ${index.columns.join(' and ')}. Name other columns, or remove that one first.`,
    );
  return {
    steps: [
      ...(old ? [{ kind: 'removeIndex', table, index: old } as const] : []),
      { kind: 'addIndex', table, index },
    ],
    edit: (m) => index.unique && addUniqueness(m, subject, index.columns),
  };
}

/** RemoveIndexFromPosts author_id created_at */
export function planRemoveIndex(subject: Subject, named: string): Plan | undefined {
  const { generator, table, built } = subject;
  const columns = columnsOf(subject, named).map(columnName);
  if (columns.length === 0) return undefined;
  const index =
    built?.index(columns) ??
    (built?.isOpaque === false ? undefined : { columns, unique: generator.flags.unique.value });
  if (!index) {
    const there = [
      ...[...(built?.columns.keys() ?? [])].flatMap((name) => built?.index([name]) ?? []),
      ...(built?.indexes ?? []),
    ];
    throw new Refusal(
      `${table} has no index on ${columns.join(' and ')}. It has ${there.map((each) => `one on ${each.columns.join(' and ')}`).join(', ') || 'none'}.`,
    );
  }
  return {
    steps: [{ kind: 'removeIndex', table, index }],
    edit: (m) => index.unique && removeUniqueness(m, subject, index.columns),
  };
}
