import { sql } from 'kysely';
import { db } from '../../database/connection.ts';
import { noteRefusal } from '../../database/errors.ts';
import { unrestricted } from '../../kernel/actor.ts';
import { translate } from '../../kernel/language/messages.ts';
import { demand } from '../access/field_checks.ts';
import { demandWithinReach } from '../access/row_checks.ts';
import { counterpartOf, definitionOf, linkModelOf, targetOf } from '../definition.ts';
import { ValidationError } from '../errors.ts';
import { linkRows } from '../query/conditions.ts';
import { idList, isAmong, linkedKey } from '../query/expressions.ts';
import { fetchBare, loadForRules } from '../query/lookups.ts';
import { Query } from '../query/query.ts';
import { amongVisible } from '../query/selection.ts';
import type { AnyRecord, Key } from '../record.ts';
import { stateOf } from '../state.ts';
import { keyFrom } from '../table/keys.ts';
import { writeThrough } from '../write/changes.ts';
import type { ManyToMany } from './associations.ts';

// The rows of a many-to-many association. Whoever writes them holds the lock on their owner's row.

/** Well under the most parameters that either database takes in one statement. */
const BATCH = 5000;

/** The record's id in each spelling that a join table may have of it. */
function spellingsOfId(record: AnyRecord): unknown[] {
  return stateOf(record).definition.column('id').withPadded([record.id]);
}

/** Not those that are hidden from the user, whose writes therefore leave them alone. */
export async function storedIds(record: AnyRecord, association: ManyToMany): Promise<Set<Key>> {
  const [own, other] = association.options.keys;
  const links = linkRows(association)
    .select(linkedKey(other).as(other))
    .where(own, 'in', spellingsOfId(record));
  const isVisible = amongVisible(targetOf(association), other);
  const rows = await (isVisible ? links.where(isVisible) : links).execute();
  return new Set(
    rows.flatMap((row) => keyFrom(definitionOf(targetOf(association)), row[other]) ?? []),
  );
}

/** A model of links has validations, callbacks and rules of its own. */
async function writeThroughModel(
  record: AnyRecord,
  name: string,
  association: ManyToMany,
  added: readonly Key[],
  removed: readonly Key[],
): Promise<void> {
  const [model, [own, other]] = [linkModelOf(association), association.options.keys];
  if (!model) return;
  if (removed.length > 0)
    await unrestricted(() =>
      new Query(model).where({ [own]: record.id, [other]: removed }),
    ).destroyAll();
  for (const id of added) {
    const link = new model().assign({ [own]: record.id, [other]: id });
    if (await link.save()) continue;
    // The other side may have made this very link in the meantime.
    if ((await storedIds(record, association)).has(id)) continue;
    for (const message of link.errors.fullMessages())
      record.errors.add(name, translate('cannot be linked: {message}', { message }));
    throw new ValidationError(record.errors);
  }
}

export async function changeLinks(
  record: AnyRecord,
  name: string,
  association: ManyToMany,
  added: readonly Key[],
  removed: readonly Key[],
): Promise<void> {
  const counterpart = counterpartOf(association, stateOf(record).definition);
  if (!counterpart) return writeLinks(record, name, association, added, removed);
  // These links are a field of the other records, so it is those that change.
  const [target, ids] = [targetOf(association), [...added, ...removed]];
  const others = await fetchBare(target, 'id', ids);
  await loadForRules(others);
  for (const other of others) demand(other, 'write', counterpart);
  await writeThrough(definitionOf(target), ids, [counterpart], async () => {
    await writeLinks(record, name, association, added, removed);
    return ids;
  });
  await demandWithinReach(target.name, definitionOf(target), ids, false);
}

async function writeLinks(
  record: AnyRecord,
  name: string,
  association: ManyToMany,
  added: readonly Key[],
  removed: readonly Key[],
): Promise<void> {
  const { through, keys, columns = keys } = association.options;
  if (typeof through !== 'string')
    return writeThroughModel(record, name, association, added, removed);
  const [table, own, other] = [through, ...columns].map((each) => sql.id(each));
  const others = definitionOf(targetOf(association))
    .column('id')
    .withPadded([...removed]);
  if (removed.length > 0)
    await sql`delete from ${table} where ${own} in (${sql.join(spellingsOfId(record))}) and ${isAmong(sql.id(columns[1]), idList(others))}`
      .execute(db())
      .catch(noteRefusal);
  for (let start = 0; start < added.length; start += BATCH) {
    const rows = added.slice(start, start + BATCH).map((id) => sql`(${record.id}, ${id})`);
    await sql`insert into ${table} (${own}, ${other}) values ${sql.join(rows)} on conflict do nothing`
      .execute(db())
      .catch(noteRefusal);
  }
}

export async function replaceLinks(
  record: AnyRecord,
  name: string,
  association: ManyToMany,
  ids: readonly Key[],
): Promise<void> {
  const [stored, wanted] = [await storedIds(record, association), new Set(ids)];
  const target = targetOf(association);
  const unwanted = [...stored].filter((id) => !wanted.has(id));
  // Another program's table may have links to records that are gone, which no form has shown.
  const removed =
    definitionOf(target).mapping.isExisting && unwanted.length > 0
      ? (await fetchBare(target, 'id', unwanted)).map(({ id }) => id)
      : unwanted;
  await changeLinks(
    record,
    name,
    association,
    ids.filter((id) => !stored.has(id)),
    removed,
  );
}

/** A plain link means nothing without its record. One that is a model goes only where `dependent` says so. */
export async function deleteLinks(record: AnyRecord): Promise<void> {
  for (const field of stateOf(record).definition.fields.values()) {
    if (field.kind !== 'manyToMany') continue;
    const { through, keys, columns = keys } = field.options;
    if (typeof through === 'string')
      await sql`delete from ${sql.id(through)} where ${sql.id(columns[0])} in (${sql.join(spellingsOfId(record))})`
        .execute(db())
        .catch(noteRefusal);
  }
}
