import {
  currentTimeZone,
  describeModel,
  type FieldInfo,
  type ModelInfo,
  type Row,
  translate,
} from '../../../extend.ts';
import { type AnyModel, fieldLabel, type ModelClass, previousValue } from '../../../index.ts';
import { type CellReader, cellReader, type Dialect, refuseUnknownChoice } from '../cells.ts';
import { holdsText, textOf } from '../export.ts';
import { undefused } from '../formulas.ts';
import { type Heading, holdsIds } from '../reading/headings.ts';
import type { Line } from '../reading/lines.ts';
import type { Sheet } from '../reading/sheet.ts';
import { CellProblem } from '../reading/spellings.ts';
import { damageTo } from '../reading/spreadsheet_damage.ts';
import { FileRecords } from './file_records.ts';
import { References } from './references.ts';
import type { Report } from './report.ts';

/** A column of the file whose values are assigned to a field. */
interface Source {
  index: number;
  title: string;
  field: FieldInfo;
  reader: CellReader | References;
}

/** Which of a row's cells to read. Those that refer to the file's own rows may have to wait. */
export type Part = 'all' | 'own references' | 'the rest';

/** A row as a form would send it, and its cells that a spreadsheet seems to have damaged. */
export interface Reading {
  body: Row;
  doubts: [column: string, message: string][];
}

function refersToOwnRows({ reader }: Source): boolean {
  return reader instanceof References && reader.options.own !== undefined;
}

/** Turns the lines of a file into what a form would send, and reports the cells that cannot be read. */
export class RowReader {
  /** Set if a column refers to records of the model that is imported. */
  readonly own: FileRecords | undefined;
  readonly #modelClass: ModelClass<AnyModel>;
  readonly #model: ModelInfo;
  readonly #titles: string[];
  readonly #headings: readonly (Heading | undefined)[];
  readonly #indexes: Map<string | undefined, number>;
  readonly #sources: Source[];
  readonly #report: Report;

  constructor(
    model: ModelClass<AnyModel>,
    { header }: Sheet,
    headings: readonly (Heading | undefined)[],
    dialect: Dialect,
    report: Report,
  ) {
    const [info, own] = [describeModel(model), new FileRecords()];
    const readerOf = (title: string, heading: Heading, field: FieldInfo): Source['reader'] => {
      const { target, kind } = field;
      if (!target) return cellReader(model, field, dialect);
      return new References(target, {
        holdsIds: holdsIds(title, heading),
        isList: kind === 'manyToMany',
        own: describeModel(target).table === info.table ? own : undefined,
      });
    };
    this.#modelClass = model;
    this.#model = info;
    this.#titles = header.cells.map((cell) => cell.trim());
    this.#headings = headings;
    this.#indexes = new Map(headings.map((heading, index) => [heading?.key, index]));
    this.#report = report;
    this.#sources = headings.flatMap((heading, index) => {
      const title = this.#titles[index] ?? '';
      const field = heading?.isAssigned && info.field(heading.field);
      return field ? { index, title, field, reader: readerOf(title, heading, field) } : [];
    });
    this.own = this.#sources.some(refersToOwnRows) ? own : undefined;
  }

  has(key: string): boolean {
    return this.#indexes.has(key);
  }

  /** What the file calls a field. */
  titleOf(field: string): string {
    return (
      this.#titles[this.#headings.findIndex((each) => each?.field === field)] ??
      fieldLabel(this.#modelClass, field)
    );
  }

  cellOf({ cells }: Line, key: string): string {
    const cell = undefused(cells[this.#indexes.get(key) ?? -1] ?? '');
    return holdsText(this.#model.field(key)) && cell.trim() ? cell : cell.trim();
  }

  /** Looks up the names in these lines. */
  async load(lines: readonly Line[], part: Part = 'all'): Promise<void> {
    for (const { index, reader } of this.#sourcesOf(part))
      if (reader instanceof References)
        await reader.load(lines.map(({ cells }) => cells[index] ?? ''));
  }

  /** The keys of the records of its own model that a line refers to. */
  ownReferencesIn({ cells }: Line): string[] {
    return this.#sourcesOf('own references').flatMap(({ index, reader }) => {
      try {
        return reader instanceof References ? reader.keysIn(cells[index] ?? '') : [];
      } catch (error) {
        // `read` reports it.
        if (error instanceof CellProblem) return [];
        throw error;
      }
    });
  }

  read(line: Line, record: AnyModel | undefined, part: Part): Reading {
    const { body, doubts }: Reading = { body: {}, doubts: [] };
    if (
      part !== 'own references' &&
      line.cells.some((cell, index) => !this.#titles[index] && cell.trim())
    )
      this.#report.add(
        line.number,
        undefined,
        translate(
          'There is a value under no heading. Put a value that has the separator in quotation marks',
        ),
      );
    for (const source of this.#sourcesOf(part)) {
      try {
        const { value, doubt } = this.#valueOf(line, source, record);
        if (doubt) doubts.push([source.title, doubt]);
        if (value !== undefined) body[source.field.key] = value;
      } catch (error) {
        if (!(error instanceof CellProblem)) throw error;
        this.#report.add(line.number, source.title, error.message);
      }
    }
    return { body, doubts };
  }

  #sourcesOf(part: Part): Source[] {
    return part === 'all'
      ? this.#sources
      : this.#sources.filter((each) => refersToOwnRows(each) === (part === 'own references'));
  }

  /** Gives no value where the field is to stay as it is. */
  #valueOf(
    line: Line,
    { index, field, reader }: Source,
    record: AnyModel | undefined,
  ): { value?: unknown; doubt?: string | undefined } {
    const cell = line.cells[index];
    // A row that ends early says nothing of the other fields.
    if (cell === undefined) return {};
    const read = (text: string): unknown =>
      reader instanceof References ? reader.read(text) : reader(text);
    if (field.kind === 'manyToMany' || (reader instanceof References && !reader.options.holdsIds))
      return { value: read(cell) };
    const isKnown = record?.isReadable(field.name);
    const stored = record && isKnown ? previousValue(record, field.key) : null;
    const exported = textOf(stored, field.type, currentTimeZone()).replace(/\r\n?/g, '\n');
    // A spreadsheet may drop the quotation marks that kept the spaces around a text.
    const isAsExported =
      isKnown && (exported === cell || (exported.trim() === cell && line.raw.includes(exported)));
    // In a table that was made elsewhere, a stored value may be one that no cast would take or give.
    if (isAsExported) return this.#model.isExisting ? {} : { value: read(exported) };
    const value = read(cell);
    refuseUnknownChoice(this.#modelClass, field, value);
    return { value, doubt: damageTo(field, stored, cell, value) };
  }
}
