import { describeModel, type FieldInfo, translate } from '../../extend.ts';
import {
  type AnyModel,
  currentUser,
  formatNumber,
  type ModelClass,
  type Query,
} from '../../index.ts';

// What a confirmation says about the chosen records themselves.

const NAMED = 10;
const BATCH = 1000;

export interface Chosen {
  /** The first few, each with its owner's name where `owners` has any. */
  named: { record: AnyModel; owner: string | undefined }[];
  /**
   * The owners with the most records, as in "ann (4)". It is empty if the visitor owns them all, or
   * the model has no owner.
   */
  owners: string[];
}

/** The owners' names by id, without the owners that the visitor may not see. */
async function namesOf({ target }: FieldInfo, ids: unknown[]): Promise<Map<unknown, string>> {
  const found = target && describeModel(target).query().where({ id: ids });
  const visible = (await found?.all())?.filter((owner) => owner.isReadable()) ?? [];
  return new Map(visible.map((owner) => [owner.id, String(owner)]));
}

export async function describeChosen(
  model: ModelClass<AnyModel>,
  chosen: Query<AnyModel>,
  ids: readonly unknown[],
): Promise<Chosen> {
  const records = await chosen
    .unsliced()
    .where({ id: ids.slice(0, NAMED) })
    .all();
  const { fields, query } = describeModel(model);
  const field = fields.find((each) => each.isOwner && each.readableOn() === 'all');
  const counts = field ? [...(await query().where({ id: ids }).countBy(field.key))] : [];
  if (!field || counts.every(([id]) => id === currentUser()?.id))
    return { named: records.map((record) => ({ record, owner: undefined })), owners: [] };

  const largest = counts.sort(([, a], [, b]) => b - a).slice(0, NAMED);
  const ownerOf = (record: AnyModel): unknown => Reflect.get(record, field.key);
  const wanted = [...largest.map(([id]) => id), ...records.map(ownerOf)];
  const names = await namesOf(
    field,
    wanted.filter((id) => id !== null),
  );
  const known = largest.filter(([id]) => names.has(id));
  const rest = known.reduce((left, [, count]) => left - count, ids.length);
  return {
    named: records.map((record) => ({ record, owner: names.get(ownerOf(record)) })),
    owners: [
      ...known.map(
        ([id, count]) => `${names.get(id)} (${formatNumber(count, { useGrouping: 'auto' })})`,
      ),
      ...(rest > 0 ? [translate('others ({count, number})', { count: rest })] : []),
    ],
  };
}

/** Those that the visitor may not destroy: how many, and the first few. */
export async function undestroyable(
  model: ModelClass<AnyModel>,
  ids: readonly unknown[],
): Promise<{ count: number; records: AnyModel[] }> {
  const { fields, query } = describeModel(model);
  const found: { count: number; records: AnyModel[] } = { count: 0, records: [] };
  const hasRules = fields.some((field) => field.permission('write') !== 'always');
  if (!hasRules && (await query().where({ id: ids }).changeable().count()) === ids.length)
    return found;
  for (let start = 0; start < ids.length; start += BATCH) {
    const batch = query().where({ id: ids.slice(start, start + BATCH) });
    const refused = (await batch.all()).filter((record) => !record.isDestroyable());
    found.count += refused.length;
    found.records = [...found.records, ...refused].slice(0, NAMED);
  }
  return found;
}
