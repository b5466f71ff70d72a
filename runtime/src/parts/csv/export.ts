import { Readable } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import { Answer } from '../../http/controller.ts';
import { disposition } from '../../http/download.ts';
import { compactJson } from '../../kernel/json_text.ts';
import { log } from '../../kernel/logging.ts';
import { afresh, scope } from '../../kernel/scope.ts';
import { currentTimeZone, type TimeZone } from '../../kernel/time_zone.ts';
import { permits, readableOnSome } from '../../model/access/field_checks.ts';
import { definitionOf } from '../../model/definition.ts';
import type { AnyModel, ModelClass } from '../../model/model.ts';
import type { Query } from '../../model/query/query.ts';
import { stateOf } from '../../model/state.ts';
import { listedBy } from '../../scaffold/delegation.ts';
import type { Scaffolding } from '../../scaffold/scaffolding.ts';
import { StoredFile } from '../../storage/files.ts';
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

export function textOf(value: unknown, type: string, zone: TimeZone): string {
  if (value === null) return '';
  if (type === 'json') return defused(compactJson(value));
  if (value instanceof Date) return momentText(value, zone);
  if (value instanceof Buffer) return defused(value.toString('base64'));
  if (value instanceof StoredFile) return defused(value.name);
  // String() would put each id in the old generation, where a million of them take 24 MB.
  if (Number.isInteger(value)) return JSON.stringify(value);
  const isNumber =
    typeof value === 'number' || (type === 'decimal' && !Number.isNaN(Number(value)));
  return isNumber ? String(value) : defused(String(value));
}

/** The keys of the JSON, without those that the user could read in no row. */
function columnsOf(model: ModelClass): Exported[] {
  const [definition, zone] = [definitionOf(model), currentTimeZone()];
  const columns = definition.inJson.map((key): Exported => {
    const { type } = definition.column(key);
    // Excel shows a time with milliseconds as minutes and seconds.
    const isStamp = type === 'datetime' && definition.stamps.has(key);
    return {
      key,
      cell(record) {
        const text = permits(record, 'read', key)
          ? textOf(stateOf(record).peek(key), type, zone)
          : '';
        return isStamp ? text.replace(/\.\d+/, '') : text;
      },
    };
  });
  const links = [...definition.links]
    .filter(([name]) => readableOnSome(model, name))
    .map(
      ([name, { idsName }]): Exported => ({
        key: idsName,
        cell: (record) =>
          (permits(record, 'read', name) && JSON.stringify(stateOf(record).linkedIds(name))) || '',
      }),
    );
  return [...columns.filter(({ key }) => readableOnSome(model, key)), ...links];
}

async function* linesOf(query: Query<AnyModel>): AsyncGenerator<string, void> {
  const columns = columnsOf(query.model);
  // The header waits for the first batch, so that a query which fails can still answer with an error.
  let start = MARK + stringify([columns.map(({ key }) => key)], FORMAT);
  for await (const records of settledBatchesOf(
    query.preload(...definitionOf(query.model).links.keys()),
  )) {
    yield start +
      stringify(
        records.map((record) => columns.map(({ cell }) => cell(record))),
        FORMAT,
      );
    start = '';
  }
  if (start) yield start;
}

/** A stream reads when its client does, and so outside the request's scope, which the access rules go by. */
async function inScope(lines: AsyncGenerator<string, void>): Promise<Readable> {
  const asked = scope();
  const first = await lines.next();
  async function* all(): AsyncGenerator<string> {
    try {
      for (let next = first; !next.done; next = await afresh(asked, () => lines.next()))
        yield next.value;
    } catch (err) {
      if (!stream.destroyed) log().error({ err }, 'The export broke off');
      throw err;
    }
  }
  const stream = Readable.from(all(), { objectMode: false });
  stream.once('close', () =>
    lines.return().catch((err: unknown) => log().error({ err }, 'The export was not cleared up')),
  );
  return stream;
}

export async function answerExport(scaffold: Scaffolding): Promise<Answer> {
  const { query } = await listedBy(scaffold, true);
  const stream =
    scaffold.controller.request.method === 'HEAD'
      ? Readable.from([])
      : await inScope(linesOf(query));
  return new Answer(200, (reply) => {
    reply
      .type('text/csv; charset=utf-8')
      .header(
        'content-disposition',
        disposition(`${scaffold.route.replace(/.*\//, '') || 'export'}.csv`),
      );
    return stream;
  });
}
