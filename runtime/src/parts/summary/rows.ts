import {
  describeModel,
  type FieldInfo,
  formatTime,
  type Scaffolding,
  translate,
} from '../../extend.ts';
import {
  compareText,
  currentLocale,
  formatNumber,
  type PagedList,
  valueLabel,
} from '../../index.ts';
import type { Choice } from './choices.ts';
import { type Span, spanOf } from './periods.ts';

// Groups as the page shows them.

export interface Group {
  key: unknown;
  count: number;
  sum?: unknown;
}

export interface GroupRow extends Group {
  label: string;
  /** The list of the group's records, if its filters can select them. */
  href: string | undefined;
  span: Span | undefined;
}

type Narrowing = PagedList['state']['within'][number];

/** Writes a number with separators for thousands. A decimal keeps all its digits. */
export function numberText(value: unknown): string {
  // A sum of floats has noise in its last digits.
  const digits = typeof value === 'number' && {
    maximumSignificantDigits: Number.isInteger(value) ? 21 : 12,
  };
  if (currentLocale() !== 'en')
    return formatNumber(String(value), digits || { useGrouping: 'auto' });
  if (digits) return value.toLocaleString('en', digits);
  return String(value).replace(/\d+/, (whole) => BigInt(whole).toLocaleString('en'));
}

/** The names of the referenced records by id, without those that the visitor may not see. */
async function namesOf({ target }: FieldInfo, groups: Group[]): Promise<Map<unknown, string>> {
  const ids = groups.map(({ key }) => key).filter((id) => id !== null);
  const records = target ? await describeModel(target).query().where({ id: ids }).all() : [];
  return new Map(
    records.filter((each) => each.isReadable()).map((each) => [each.id, String(each)]),
  );
}

function labelOf(
  model: object,
  key: unknown,
  { name, target, type, customType }: FieldInfo,
): string {
  if (key === null || key === '') return translate('(empty)');
  if (target) return `#${key}`;
  if (typeof key === 'boolean') return key ? translate('Yes') : translate('No');
  const text = String(key);
  if (type === 'enum') return valueLabel(model, name, text);
  if (customType) return text;
  if (type === 'time') return formatTime(text);
  return ['integer', 'decimal', 'float'].includes(type) ? formatNumber(text) : text;
}

function narrowingsFor(
  key: unknown,
  span: Span | undefined,
  { field, period }: Choice,
  list: PagedList,
): Narrowing[] | undefined {
  const { within } = list.state;
  const others = within.filter((each) => each.key !== field.key);
  const add = (...tests: [Narrowing['test'], string][]): Narrowing[] => [
    ...others,
    ...tests.map(([test, value]) => ({ field: field.name, key: field.key, test, values: [value] })),
  ];
  if (key === null) return field.isNullable ? add(['empty', 'true']) : undefined;
  if (!period)
    return field.cast(key).value === key && key !== '' ? add(['is', String(key)]) : undefined;
  // A range that the visitor has set may cover only a part of the period.
  const hasRange = within.some((each) => each.key === field.key && each.test !== 'empty');
  return span && !hasRange ? add(['from', span.firstDay], ['to', span.lastDay]) : undefined;
}

export async function rowsOf(
  groups: Group[],
  by: Choice,
  scaffold: Scaffolding,
  list: PagedList,
): Promise<GroupRow[]> {
  const { field, period } = by;
  const names = await namesOf(field, groups);
  const isFilter = !!field.target || (scaffold.options.filters?.includes(field.name) ?? true);
  const rows = groups.map((group): GroupRow => {
    const span = period && spanOf(group.key, period);
    const within = isFilter && narrowingsFor(group.key, span, by, list);
    return {
      ...group,
      label:
        span?.label ?? names.get(group.key) ?? labelOf(scaffold.options.model, group.key, field),
      href: within ? scaffold.path + list.link({ page: 1, within }) : undefined,
      span,
    };
  });
  const named = rows.filter(({ key }) => names.has(key));
  named.sort((one, other) => compareText(one.label, other.label));
  return [...named, ...rows.filter(({ key }) => !names.has(key))];
}
