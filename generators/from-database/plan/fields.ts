import { literal } from '../../core/words/literal.ts';
import { clashesWithModel } from '../../layout/reserved.ts';
import { callCode, fromRuntime, type Value, valueCode } from '../../web/code.ts';
import { type Column, literalIn } from '../catalog/catalog.ts';
import type { Draft } from './draft.ts';

/** A default that a form can show, as the field holds it. */
function defaultOf({ kind, default: sql, spelling, values, options }: Column): Value {
  const text = sql && literalIn(sql);
  if (!text?.trim()) return undefined;
  const isNumber = /^[+-]?\d+(\.\d+)?$/.test(text);
  if (kind === 'boolean') return spelling ? text === spelling[0] : /^(1|t|true)$/i.test(text);
  if (kind === 'integer') return Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
  if (kind === 'float') return isNumber ? Number(text) : undefined;
  if (kind === 'decimal' || kind === 'bigint')
    return isNumber && (text.split('.')[1]?.length ?? 0) <= Number(options?.scale ?? Infinity)
      ? text
      : undefined;
  if (kind === 'enumeration') return values?.find((value) => value === text);
  return (kind === 'string' || kind === 'text') &&
    text.length <= Number(options?.maxLength ?? Infinity)
    ? text
    : undefined;
}

/** As the runtime names an enum's methods. */
function methodOf(value: string): string {
  return value.replace(/_+(.?)/g, '$1').toLowerCase();
}

/** Whether its values can name methods alone, with the field's name before them, or not at all. */
function enumStyle(draft: Draft, column: Column): 'plain' | 'prefixed' | undefined {
  const { values = [] } = column;
  const methods = values.map(methodOf);
  if (
    new Set(methods).size < values.length ||
    values.some((value) => !value || value !== value.trim())
  )
    return undefined;
  const others = draft.table.columns
    .flatMap((each) => (each === column ? [] : (each.values ?? [])))
    .map(methodOf);
  const clashes = values.some(
    (value) =>
      clashesWithModel(value) || others.includes(methodOf(value)) || !/^[a-z]\w*$/i.test(value),
  );
  return clashes ? 'prefixed' : 'plain';
}

export function isUnwritten(column: Column): boolean {
  return column.isGenerated || column.kind === 'unknown';
}

/** Whether the table's own program stores blank text as `''`, as Django does. In a unique column, only null can repeat. */
function takesEmpty(draft: Draft, column: Column): boolean {
  const isText =
    (column.kind === 'string' || column.kind === 'text') &&
    !draft.targets.has(column) &&
    !draft.isSecret(column);
  const isDefault = literalIn(column.default ?? '') === '';
  const isUsed = column.isRequired
    ? isDefault || (column.hasEmpty && !column.isTriggerFilled)
    : isDefault && !draft.isUnique([column]);
  return isText && isUsed && !column.isGenerated && !draft.key.includes(column);
}

/** Whether a new record has to be given it. */
export function needsValue(draft: Draft, column: Column): boolean {
  const isMade = draft.isId(column) && column.kind === 'uuid' && !draft.targets.has(column);
  const isSerial = column.isSerial && !draft.targets.has(column);
  return (
    column.isRequired &&
    !takesEmpty(draft, column) &&
    column.default === undefined &&
    !isSerial &&
    !column.isTriggerFilled &&
    !column.isGenerated &&
    !isMade
  );
}

/** `unit_price: decimal({ column: 'UnitPrice', required: true })` */
export function fieldCode(draft: Draft, column: Column): string {
  const target = draft.targets.get(column);
  const isId = !target && draft.isId(column);
  const initial =
    target || isId || isUnwritten(column) || draft.isSecret(column) ? undefined : defaultOf(column);
  const isCounted = isId && column.isSerial;
  const allowEmpty = takesEmpty(draft, column) || undefined;
  const isGiven =
    !allowEmpty &&
    (column.default !== undefined || column.isSerial || column.isTriggerFilled) &&
    initial === undefined &&
    !isCounted &&
    !(target && column.isSerial);
  const isInexact =
    !!target &&
    draft.table.foreignKeys.some(
      (key) => key.isInexact && draft.column(key.columns[0] ?? '') === column,
    );
  const isFlag = column.kind === 'boolean' && !target;
  const style = column.kind === 'enumeration' ? enumStyle(draft, column) : undefined;
  const kind = target
    ? 'belongsTo'
    : column.kind === 'unknown'
      ? 'text'
      : column.kind === 'enumeration' && !style
        ? 'string'
        : column.kind;
  const options = {
    column: column.name === draft.property(column) ? undefined : column.name,
    required:
      (isId
        ? needsValue(draft, column)
        : column.isRequired && !allowEmpty && !isUnwritten(column) && !(isFlag && !isGiven)) ||
      undefined,
    unique:
      (isId ? needsValue(draft, column) : draft.isUnique([column]) && !isUnwritten(column)) ||
      undefined,
    ...(target ? { padded: column.options?.padded } : column.options),
    lookUpIn: isInexact ? [target.table.name, target.key[0]?.name ?? ''] : undefined,
    allowEmpty,
    prefix: (!target && style === 'prefixed') || undefined,
    nullable: ((isFlag || allowEmpty) && !column.isRequired) || undefined,
    storedAs: target ? undefined : (column.spelling ?? column.options?.storedAs),
    default: initial,
    databaseDefault: (isGiven && !isUnwritten(column)) || undefined,
    readOnly: isUnwritten(column) || undefined,
  };
  const first = target ? `() => ${draft.mention(target)}` : style && valueCode(column.values ?? []);
  const call = callCode(kind, first ? [first] : [], options);
  const isSecret = draft.isSecret(column);
  draft.imports.push(...fromRuntime(kind, ...(isSecret ? ['secret'] : [])));
  return `${draft.fields.get(column)}: ${isSecret ? `secret(${call})` : call}`;
}

/** The code of a value that the column's type is known to take. */
export function sampleCode({ kind, options = {}, values }: Column): string | undefined {
  const samples: Partial<Record<Column['kind'], Value>> = {
    string: 'Sample'.slice(0, Number(options.maxLength ?? Infinity)),
    text: 'Sample'.slice(0, Number(options.maxLength ?? Infinity)),
    integer: 1,
    float: 1.5,
    bigint: '1',
    decimal: (options.precision === options.scale && options.scale ? 0 : 1).toFixed(
      Number(options.scale ?? 0),
    ),
    boolean: true,
    date: '2026-01-02',
    time: '09:30:00',
    enumeration: values?.[0]?.trim() || undefined,
    uuid: '00000000-0000-7000-8000-000000000001',
  };
  if (kind === 'datetime') return `new Date(${literal('2026-01-02T09:30:00Z')})`;
  const value = samples[kind];
  return value === undefined ? undefined : valueCode(value);
}
