import {
  currentTimeZone,
  describeModel,
  type FieldInfo,
  translate,
  type UnsavedChange,
} from '../../../extend.ts';
import type { AnyModel, ModelClass } from '../../../index.ts';
import { textOf } from '../export.ts';
import { undefused } from '../formulas.ts';
import { shortened } from './report.ts';

const MOST_CHARACTERS = 100;

/** Of a long list, the first and the last ids: more than fit into what is shown of it. */
function idsIn(value: unknown): string[] {
  const ids = [value ?? []].flat().map(String).filter(Boolean);
  return ids.length > 2 * MOST_CHARACTERS
    ? [...ids.slice(0, MOST_CHARACTERS), ...ids.slice(-MOST_CHARACTERS)]
    : ids;
}

/** A record that the user cannot see has only its id, and one whose name is shared has both. */
async function namesOf(
  target: ModelClass<AnyModel>,
  ids: string[],
): Promise<(id: string) => string> {
  const records = await describeModel(target).query().where({ id: ids }).all();
  const names = new Map(records.map((record) => [String(record.id), String(record)]));
  return (id) => {
    const name = names.get(id);
    if (name === undefined) return `#${id}`;
    return [...names.values()].filter((each) => each === name).length > 1
      ? `${name} (${id})`
      : name;
  };
}

/** A field's old and new value, as the confirmation shows them. */
export async function previewChange(
  field: FieldInfo | undefined,
  change: UnsavedChange,
): Promise<{ from: string; to: string }> {
  const nameOf =
    field?.target && (await namesOf(field.target, [change.from, change.to].flatMap(idsIn)));
  const shown = (value: unknown): string =>
    shortened(
      nameOf
        ? idsIn(value).map(nameOf).join(', ')
        : undefused(textOf(value ?? null, field?.type ?? 'json', currentTimeZone())),
      MOST_CHARACTERS,
    );
  return {
    from: 'from' in change ? shown(change.from) : translate('(hidden)'),
    to: shown(change.to),
  };
}
