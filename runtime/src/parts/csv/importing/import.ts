import {
  describeModel,
  type ModelInfo,
  pauseIfDue,
  type Refusal,
  type Scaffolding,
  translate,
  type UnsavedChange,
} from '../../../extend.ts';
import type { AnyModel } from '../../../index.ts';
import { Names } from '../names.ts';
import { dataRows } from '../reading/data_rows.ts';
import type { Line } from '../reading/lines.ts';
import type { Sheet } from '../reading/sheet.ts';
import { previewChange } from './change_preview.ts';
import type { Choices } from './choices.ts';
import type { FileRecords } from './file_records.ts';
import { whyOutOfDate } from './out_of_date.ts';
import { type Change, Report } from './report.ts';
import type { Part, RowReader } from './row_reader.ts';
import { RowWriter } from './row_writer.ts';

/** Decides for each row of a file which record it creates or updates, and when. It runs in the caller's transaction. */
export class Import {
  readonly #scaffold: Scaffolding;
  readonly #model: ModelInfo;
  /** Whether the database gives the ids, and people do not type them. */
  readonly #makesIds: boolean;
  readonly #reader: RowReader;
  readonly #writer: RowWriter;
  readonly #choices: Choices;
  readonly #report: Report;
  /** The lines that wait for a later one, by the id that they have. */
  readonly #heldBack = new Map<string, Line>();
  #ignoresIds = false;

  constructor(scaffold: Scaffolding, reader: RowReader, choices: Choices, report: Report) {
    this.#scaffold = scaffold;
    this.#model = describeModel(scaffold.options.model);
    this.#makesIds = this.#model.field('id')?.isAutomatic ?? true;
    this.#reader = reader;
    this.#writer = new RowWriter(scaffold, (line, refusal) => this.#note(line, refusal));
    this.#choices = choices;
    this.#report = report;
  }

  async run(sheet: Sheet): Promise<void> {
    const { own } = this.#reader;
    this.#ignoresIds = await this.#hasIdsToIgnore();
    if (this.#ignoresIds) this.#report.leftOut.push(this.#reader.titleOf('id'));
    if (own) await this.#survey(sheet, own);
    for await (const lines of dataRows(sheet, this.#report)) await this.#take(lines);
    if (own) await this.#breakCircles(own);
    await this.#writer.flush();
  }

  /** In an empty list, the ids of an export name no record. They only say how its rows refer to each other. */
  async #hasIdsToIgnore(): Promise<boolean> {
    const reader = this.#reader;
    if (!reader.has('id') || !this.#makesIds) return false;
    const isExport = reader.has('created_at') || reader.has('updated_at') || !!reader.own;
    return this.#choices.ignoresIds || (isExport && !(await this.#scaffold.query().exists()));
  }

  #idOf(line: Line): string {
    return this.#ignoresIds ? '' : this.#reader.cellOf(line, 'id');
  }

  /** Before anything is written: learns which rows the file has, and then which of them others refer to. */
  async #survey(sheet: Sheet, own: FileRecords): Promise<void> {
    const [reader, names] = [this.#reader, Names.of(this.#scaffold.options.model)];
    const rows = (): AsyncIterable<Line[]> =>
      dataRows(sheet, new Report(this.#choices.acceptsDoubts));
    for await (const lines of rows()) {
      for (const line of lines) {
        const id = this.#idOf(line) || undefined;
        own.add({
          line,
          id,
          formerId: this.#ignoresIds ? reader.cellOf(line, 'id') : undefined,
          name: names?.canonical(reader.cellOf(line, names.label)),
          mayBeNew: !id || !this.#makesIds,
        });
      }
      await reader.load(lines, 'own references');
    }
    for await (const lines of rows())
      for (const line of lines) own.noteReferences(reader.ownReferencesIn(line));
  }

  /** Stores the lines, and then those that have waited for them. */
  async #take(first: readonly Line[]): Promise<void> {
    const { own } = this.#reader;
    for (let lines = first; lines.length > 0; lines = own?.takeReady() ?? []) {
      await this.#reader.load(lines);
      const records = await this.#read(lines.map((line) => this.#idOf(line)));
      const seen = new Set<string>();
      for (const line of lines) {
        // Rows that need no query, such as unchanged ones, would never pause by themselves.
        await pauseIfDue();
        if (own && this.#holdsBack(line, own)) continue;
        const id = this.#idOf(line);
        const key = String(this.#model.parseKey(id));
        // A record that comes again is read again, with what the earlier line has made of it.
        const record = (seen.has(key) ? await this.#read([id]) : records).get(key);
        if (id) seen.add(key);
        await this.#store(line, record, 'all');
      }
    }
  }

  #holdsBack(line: Line, own: FileRecords): boolean {
    const id = this.#idOf(line);
    const earlier = this.#heldBack.get(id) ?? line;
    if (earlier !== line)
      this.#refuseId(
        line,
        translate('is also in line {line}. Keep one of the two', { line: earlier.number }),
      );
    const isHeld = own.holdsBack(line, this.#reader.ownReferencesIn(line));
    if (id && isHeld) this.#heldBack.set(id, earlier);
    else this.#heldBack.delete(id);
    return isHeld;
  }

  /** Where rows refer to each other in a circle, one is stored without those references, and gets them last. */
  async #breakCircles(own: FileRecords): Promise<void> {
    const unfinished: [Line, string][] = [];
    for (let line = own.takeStuck(); line; line = own.takeStuck()) {
      const [record] = (await this.#read([this.#idOf(line)])).values();
      const id = await this.#store(line, record, 'the rest');
      if (id !== undefined) unfinished.push([line, id]);
      await this.#take(own.takeReady());
    }
    for (const [line, id] of unfinished) {
      const [record] = (await this.#read([id])).values();
      const { body } = this.#reader.read(line, record, 'own references');
      if (record && this.#scaffold.offers('update')) await this.#writer.update(line, record, body);
      else
        this.#report.add(
          line.number,
          undefined,
          translate(
            'This row refers to itself, directly or through other rows, which only records that can be updated may do',
          ),
        );
    }
  }

  async #read(given: readonly string[]): Promise<Map<string, AnyModel>> {
    const ids = given.filter(Boolean);
    if (ids.length === 0) return new Map();
    await this.#writer.flush();
    const found = await this.#scaffold.query().where({ id: ids }).all();
    return new Map(found.map((record) => [String(record.id), record]));
  }

  /** Gives the record's id, where that is needed for other rows. */
  async #store(line: Line, record: AnyModel | undefined, part: Part): Promise<string | undefined> {
    let id: string | undefined;
    this.#checkParent(line);
    // Where people type the key, a new record has one too.
    if (record || (this.#idOf(line) && this.#makesIds)) {
      await this.#update(line, record, part);
      id = record && String(record.id);
    } else {
      id = await this.#create(line, part);
    }
    this.#reader.own?.settle(line, id);
    return id;
  }

  async #create(line: Line, part: Part): Promise<string | undefined> {
    const [reader, report] = [this.#reader, this.#report];
    const { body, doubts } = reader.read(line, undefined, part);
    const needsId = part !== 'all' || !!reader.own?.isReferredTo(line);
    for (const doubt of doubts) report.refusesDoubt(line.number, ...doubt);
    report.created += 1;
    const id = await this.#writer.create(line, body, needsId);
    // A `create` of the app's own may succeed without saying which record it has made.
    if (needsId && id === undefined && report.problemCount === 0)
      report.add(
        line.number,
        undefined,
        translate('Other rows refer to this one, but creating it gave no id'),
      );
    return id;
  }

  async #update(line: Line, record: AnyModel | undefined, part: Part): Promise<void> {
    const [scaffold, reader, report] = [this.#scaffold, this.#reader, this.#report];
    const { body, doubts } = reader.read(line, record, part);
    if (!record || !scaffold.offers('update')) {
      if (this.#makesIds) report.remedies.add('ignore_ids');
      return this.#refuseId(
        line,
        scaffold.offers('update')
          ? translate('“{text}” names no {model}. Leave it empty for a new one', {
              ...scaffold.words,
              text: this.#idOf(line),
            })
          : translate('must be empty, since these cannot be changed'),
      );
    }
    report.updated += 1;
    let outOfDate: string | undefined;
    const isAllowed = await this.#writer.update(line, record, body, async (changed) => {
      outOfDate = this.#model.hasTimestamps
        ? whyOutOfDate(record, reader.cellOf(line, 'updated_at'))
        : undefined;
      await report.noteChange(`${record.id} ${changed.map(({ key }) => key)}`, async () => ({
        line: line.number,
        record: String(record),
        values: await this.#preview(changed),
      }));
    });
    // These messages tell something of the stored record, so they are only for someone who may update it.
    if (!isAllowed) return;
    for (const doubt of doubts) report.refusesDoubt(line.number, ...doubt);
    if (outOfDate && !this.#choices.overwrites) {
      report.add(line.number, reader.titleOf('updated_at'), outOfDate);
      report.remedies.add('overwrite');
    }
  }

  async #preview(changes: readonly UnsavedChange[]): Promise<Change['values']> {
    const values: Change['values'] = [];
    for (const change of changes) {
      const field = this.#model.field(change.key);
      const column = this.#reader.titleOf(field?.name ?? change.key);
      values.push({ column, ...(await previewChange(field, change)) });
    }
    return values;
  }

  #checkParent(line: Line): void {
    const {
      parent,
      options: { parentKey = '' },
    } = this.#scaffold;
    if (
      parent &&
      !['', String(parent.id), String(parent)].includes(this.#reader.cellOf(line, parentKey))
    )
      this.#report.add(
        line.number,
        this.#reader.titleOf(this.#model.field(parentKey)?.name ?? parentKey),
        translate('must be {id}, or empty', { id: parent.id }),
      );
  }

  #refuseId({ number }: Line, message: string): void {
    this.#report.add(number, this.#reader.titleOf('id'), message);
  }

  #note({ number }: Line, { errors }: Refusal): void {
    for (const [field, messages] of Object.entries(errors)) {
      const column = field === 'base' ? undefined : this.#reader.titleOf(field);
      // A cell that could not be read was not sent, so the model has missed it.
      if (!column || !this.#report.has(number, column))
        for (const message of messages) this.#report.add(number, column, message);
    }
  }
}
