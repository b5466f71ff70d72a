import { stringify } from 'csv-stringify/sync';
import {
  compactJson,
  currentTimeZone,
  describeModel,
  type FieldInfo,
  type Scaffolding,
  sendStream,
  shownList,
  type TimeZone,
} from '../../extend.ts';
import {
  type Answer,
  type AnyModel,
  type ModelClass,
  previousValue,
  type Query,
} from '../../index.ts';
import { settledBatchesOf } from './batches.ts';
import { defused } from './formulas.ts';

/** Without the mark, Excel does not read it as UTF-8. */
const MARK = '\ufeff';
/**
 * Where a spreadsheet splits at semicolons or tabs, the rest of a cell must not become a formula. And
 * an import keeps the spaces around a text only inside quotation marks.
 */
const FORMAT = { record_delimiter: '\r\n', quoted_match: /[\r\n;\t]|^\s|\s$/ };

interface Exported {
  key: string;
  cell(record: AnyModel): string;
}

/** As a spreadsheet reads a date and time. In the hour that comes twice, it has to say which. */
function momentText(moment: Date, zone: TimeZone): string {
  const reading = zone.readingOf(moment);
  const clock = reading.slice(11, reading.endsWith('.000') ? 19 : undefined);
  return `${reading.slice(0, 10)} ${clock}${zone.isDoubled(moment) ? zone.offsetOf(moment) : ''}`;
}

export function holdsText(field: FieldInfo | undefined): boolean {
  return field?.type === 'string' || field?.type === 'text';
}

export function textOf(value: unknown, type: string, zone: TimeZone): string {
  if (value === null) return '';
  if (type === 'json') return defused(compactJson(value));
  if (value instanceof Date) return momentText(value, zone);
  if (value instanceof Buffer) return defused(value.toString('base64'));
  if (type === 'attachment' && Array.isArray(value))
    return value.length > 0 ? JSON.stringify(value.map(({ name }) => name)) : '';
  if (type === 'attachment') return defused(Object(value).name);
  // With String(), V8 would keep each id in its old generation, where a million of them take 24 MB.
  if (Number.isInteger(value)) return JSON.stringify(value);
  const isNumber =
    typeof value === 'number' || (type === 'decimal' && !Number.isNaN(Number(value)));
  return isNumber ? String(value) : defused(String(value));
}

/** The keys of the JSON, without those that the user could read in no row. */
function columnsOf(model: ModelClass<AnyModel>): Exported[] {
  const zone = currentTimeZone();
  const fields = describeModel(model).fields.filter((field) => field.readableOn() !== 'none');
  return fields.map(({ name, key, kind, type, isAutomatic }) => {
    // Excel shows a time with milliseconds as minutes and seconds.
    const isStamp = type === 'datetime' && isAutomatic && /^(cre|upd)ated_at$/.test(key);
    const cell = (record: AnyModel): string => {
      if (!record.isReadable(name)) return '';
      if (kind === 'manyToMany') return JSON.stringify(Reflect.get(record, key));
      const text = textOf(previousValue(record, key), type, zone);
      return isStamp ? text.replace(/\.\d+/, '') : text;
    };
    return { key, cell };
  });
}

async function* linesOf(query: Query<AnyModel>): AsyncGenerator<string, void> {
  const columns = columnsOf(query.model);
  // The header waits for the first batch, so that a query which fails can still answer with an error.
  let start = MARK + stringify([columns.map(({ key }) => key)], FORMAT);
  const links = describeModel(query.model).fields.filter(({ kind }) => kind === 'manyToMany');
  for await (const records of settledBatchesOf(query.preload(...links.map(({ name }) => name)))) {
    yield start +
      stringify(
        records.map((record) => columns.map(({ cell }) => cell(record))),
        FORMAT,
      );
    start = '';
  }
  if (start) yield start;
}

export async function answerExport(scaffold: Scaffolding): Promise<Answer> {
  const { query } = await shownList(scaffold, { wholeRecords: true });
  const name = `${scaffold.route.replace(/.*\//, '') || 'export'}.csv`;
  return sendStream(linesOf(query), { name, type: 'text/csv; charset=utf-8' });
}
