import { humanize } from '../kernel/text.ts';
import { currentTimeZone } from '../kernel/time_zone.ts';
import { isBlank } from '../model/column.ts';
import { definitionOf, targetOf } from '../model/definition.ts';
import { EnumColumn } from '../model/enums.ts';
import { keyFrom } from '../model/keys.ts';
import type { ModelClass } from '../model/model.ts';
import { readableOnAll } from '../model/permissions.ts';
import { Query } from '../model/query.ts';
import type { RecordClass } from '../model/record.ts';
import { undefused } from './formulas.ts';
import type { Heading } from './headings.ts';
import {
  CellProblem,
  type Formats,
  readDate,
  readMoment,
  readNumber,
  readTime,
} from './spellings.ts';

/** Gives what a form would send for a cell. Throws CellProblem. */
export type CellReader = (cell: string) => string | string[] | Promise<string | string[]>;

interface Reading {
  formats: Formats;
  separator: string;
  /** Stores the rows so far, which a later one may name. */
  flush(): Promise<void>;
}

/** What could be an id is one. Anything else is the name of one record, as the form's select shows it. */
function referenceReader(
  target: RecordClass,
  flush: Reading['flush'],
): (text: string) => string | Promise<string> {
  const label = definitionOf(target)
    .labelColumns()
    .find((name, _index, all) => all.length === 1 && readableOnAll(target, name));
  const known = new Map<string, string>();
  async function lookUp(name: string, column: string): Promise<string> {
    await flush();
    const [id, other] = await new Query(target).whereEqual(column, name).limit(2).pluck('id');
    if (id === undefined) throw new CellProblem(`“${name}” must exist`);
    if (other !== undefined)
      throw new CellProblem(`“${name}” is ambiguous: several have that name. Give the id`);
    known.set(name, String(id));
    return String(id);
  }
  const definition = definitionOf(target);
  return (text) =>
    !label || keyFrom(definition, text) !== undefined
      ? text
      : (known.get(text) ?? lookUp(text.trim(), label));
}

/** As an export writes it, in JSON, or as people do. */
function listIn(cell: string): string[] {
  try {
    const list: unknown = JSON.parse(cell);
    if (Array.isArray(list)) return list.map(String);
  } catch {
    // It is no JSON.
  }
  return cell.split(/[,;]/).map((part) => part.trim());
}

function readerOfFilled(
  model: ModelClass,
  { field, key }: Heading,
  { formats, separator, flush }: Reading,
): CellReader {
  const definition = definitionOf(model);
  const association = definition.fields.get(field);
  if (association && association.kind !== 'column') {
    const one = referenceReader(targetOf(association), flush);
    if (association.kind === 'belongsTo')
      return (cell) =>
        one(
          definitionOf(targetOf(association)).column('id').isText
            ? undefused(cell)
            : undefused(cell).trim(),
        );
    return async (cell) => {
      const ids: string[] = [];
      for (const part of listIn(cell)) if (!isBlank(part)) ids.push(await one(part));
      return ids;
    };
  }
  const [column, zone] = [definition.column(key), currentTimeZone()];
  if (column instanceof EnumColumn) {
    const values: readonly string[] = column.values;
    return (cell) => {
      const text = undefused(cell).trim();
      const isMeant = (value: string): boolean =>
        [value, humanize(value)].some((name) => name.toLowerCase() === text.toLowerCase());
      return values.includes(text) ? text : (values.find(isMeant) ?? text);
    };
  }
  switch (column.type) {
    case 'integer':
    case 'float':
    case 'decimal':
      return (cell) => readNumber(cell, formats, column.type === 'integer', separator);
    case 'date':
      return (cell) => readDate(cell, formats);
    case 'time':
      return readTime;
    case 'datetime':
      return (cell) => readMoment(cell, formats, zone);
    default:
      return undefused;
  }
}

export function cellReader(model: ModelClass, heading: Heading, reading: Reading): CellReader {
  const read = readerOfFilled(model, heading, reading);
  return (cell) => (isBlank(cell) ? '' : read(cell));
}
