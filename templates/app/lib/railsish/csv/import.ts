import type { Controller } from '../controller/controller.ts';
import type { Row } from '../database/rows.ts';
import { humanize } from '../kernel/text.ts';
import { currentTimeZone } from '../kernel/time_zone.ts';
import { type Definition, definitionOf } from '../model/definition.ts';
import { keyFrom } from '../model/keys.ts';
import type { AnyModel } from '../model/model.ts';
import { permits } from '../model/permissions.ts';
import { loadForRules } from '../model/reading.ts';
import { stateOf } from '../model/state.ts';
import { attempt, invalid, type Refusal, refusalFor, requestTo } from '../scaffold/delegation.ts';
import type { Scaffolding } from '../scaffold/scaffolding.ts';
import { batchSizeOf, fitsBatch, saveTogether } from './batch_writes.ts';
import { type CellReader, cellReader } from './cells.ts';
import { textOf } from './export.ts';
import { undefused } from './formulas.ts';
import type { Heading } from './headings.ts';
import type { Report } from './report.ts';
import type { Line, Sheet } from './sheet.ts';
import { CellProblem, type Formats } from './spellings.ts';

/** A column of the file. One without a heading is left out. */
interface Source {
  title: string;
  heading: Heading | undefined;
  read: CellReader | undefined;
}

/** Puts a file's rows through the scaffold's `create` and `update`, in the caller's transaction. */
export class Import {
  readonly #scaffold: Scaffolding;
  readonly #definition: Definition;
  readonly #sources: Source[];
  readonly #report: Report;
  /** Records that wait to be saved together: new ones, or changed ones. */
  readonly #waiting: [Line, AnyModel][] = [];

  constructor(
    scaffold: Scaffolding,
    sheet: Sheet,
    headings: readonly (Heading | undefined)[],
    formats: Formats,
    report: Report,
  ) {
    const { model } = scaffold.options;
    const reading = { formats, separator: sheet.separator, flush: () => this.flush() };
    this.#scaffold = scaffold;
    this.#definition = definitionOf(model);
    this.#report = report;
    this.#sources = headings.map((heading, index) => ({
      title: sheet.header.cells[index]?.trim() ?? '',
      heading,
      read: heading?.isAssigned ? cellReader(model, heading, reading) : undefined,
    }));
  }

  async take(lines: readonly Line[]): Promise<void> {
    const ids = lines.map((line) => this.#cellOf(line, 'id')).filter(Boolean);
    const records = await this.#read(ids);
    const seen = new Set<string>();
    for (const line of lines) {
      const id = this.#cellOf(line, 'id');
      const key = String(keyFrom(this.#definition, id));
      // A record that comes again is read again, with what the earlier line has made of it.
      const record = (seen.has(key) ? await this.#read([id]) : records).get(key);
      if (record) seen.add(key);
      const body = await this.#bodyOf(line, record);
      // Where people type the key, a new record has one too.
      if (record || (id && this.#definition.stamps.has('id')))
        this.#note(line, await this.#update(line, record, id, body));
      else this.#note(line, await this.#create(line, body));
    }
  }

  async flush(): Promise<void> {
    const waiting = this.#waiting.splice(0);
    const records = waiting.map(([, record]) => record);
    if (records.length === 0 || (await saveTogether(this.#scaffold.options.model, records))) return;
    for (const [line, record] of waiting) this.#note(line, await saved(record).catch(refusalFor));
  }

  async #read(ids: readonly string[]): Promise<Map<string, AnyModel>> {
    if (ids.length === 0) return new Map();
    await this.flush();
    const found = await this.#scaffold.query().where({ id: ids }).all();
    return new Map(found.map((record) => [String(record.id), record]));
  }

  /** Saves the record, now or with others. */
  async #save(line: Line, record: AnyModel): Promise<Refusal | undefined> {
    if (fitsBatch(record)) return void this.#waiting.push([line, record]);
    await this.flush();
    return saved(record);
  }

  /** Makes room for a record that is new, or for one that is not. */
  async #prepareFor(isNew: boolean): Promise<void> {
    const waiting = this.#waiting;
    if (waiting[0]?.[1].isNew === !isNew || waiting.length >= batchSizeOf(this.#definition))
      await this.flush();
  }

  #cellOf({ cells }: Line, key: string): string {
    const cell = undefused(
      cells[this.#sources.findIndex(({ heading }) => heading?.key === key)] ?? '',
    );
    return this.#definition.columns.get(key)?.isText && cell.trim() ? cell : cell.trim();
  }

  async #bodyOf(line: Line, record: AnyModel | undefined): Promise<Row> {
    const body: Row = {};
    const {
      parent,
      options: { parentKey = '' },
    } = this.#scaffold;
    if (parent && !['', String(parent.id), String(parent)].includes(this.#cellOf(line, parentKey)))
      this.#note(line, {
        status: 422,
        messages: { [this.#definition.fieldName(parentKey)]: [`must be ${parent.id}, or empty`] },
      });
    if (line.cells.some((cell, index) => !this.#sources[index]?.title && cell.trim()))
      this.#report.add(
        line.number,
        undefined,
        'There is a value under no heading. Put a value that has the separator in quotation marks',
      );
    for (const [index, { title, heading, read }] of this.#sources.entries()) {
      const cell = line.cells[index];
      // A row that ends early says nothing of the other fields.
      if (
        !heading ||
        !read ||
        cell === undefined ||
        (record && isAsExported(record, heading.key, cell))
      )
        continue;
      try {
        const value = read(cell);
        body[heading.key] = value instanceof Promise ? await value : value;
      } catch (error) {
        if (!(error instanceof CellProblem)) throw error;
        this.#report.add(line.number, title, error.message);
      }
    }
    return body;
  }

  /** Whether the macro's action can be done without its round trips, since no code of the app's would see the difference. */
  #isPlain(action: 'create' | 'update', inner: Controller): boolean {
    return (
      !this.#scaffold.replaces(action) &&
      this.#definition.callbacks.length === 0 &&
      inner.currentUser === this.#scaffold.controller.currentUser
    );
  }

  async #create(line: Line, given: Row): Promise<Refusal | undefined> {
    const scaffold = this.#scaffold;
    const overridesDefault = (key: string): boolean => {
      const options = this.#definition.columns.get(key)?.options;
      return options?.default !== undefined && !options.required;
    };
    const body = Object.fromEntries(
      Object.entries(given).filter(([key, value]) => String(value) !== '' || overridesDefault(key)),
    );
    const inner = requestTo(scaffold, 'create', undefined, body);
    this.#report.created += 1;
    await this.#prepareFor(true);
    return attempt(scaffold, inner, (runOwn) =>
      this.#isPlain('create', inner)
        ? this.#save(line, scaffold.build().fill(inner.body, scaffold.fields))
        : this.flush().then(runOwn),
    );
  }

  async #update(
    line: Line,
    record: AnyModel | undefined,
    id: string,
    body: Row,
  ): Promise<Refusal | undefined> {
    const scaffold = this.#scaffold;
    const refuse = (message: string): Refusal => ({ status: 422, messages: { id: [message] } });
    if (!scaffold.offers('update')) return refuse('must be empty, since these cannot be changed');
    if (!record)
      return refuse(
        `“${id}” names no ${scaffold.options.friendlyName.toLowerCase()}. Leave it empty for a new one`,
      );
    await this.#prepareFor(false);
    const inner = requestTo(scaffold, 'update', record, body);
    this.#report.updated += 1;
    return attempt(scaffold, inner, async (runOwn) => {
      if (!this.#isPlain('update', inner)) return this.flush().then(runOwn);
      const state = stateOf(record);
      record.fill(inner.body, scaffold.fields);
      for (const [name, { ids }] of state.links)
        if (String(ids) === String(state.linkedIds(name))) state.links.delete(name);
      const isSame =
        state.rejected.size + state.links.size === 0 &&
        !state.isTouched &&
        Object.keys(state.changes()).length === 0;
      return isSame ? undefined : this.#save(line, record);
    });
  }

  #note({ number }: Line, refusal: Refusal | undefined): void {
    for (const [field, messages] of Object.entries(refusal?.messages ?? {})) {
      const title = this.#sources.find(({ heading }) => heading?.field === field)?.title;
      const column = field === 'base' ? undefined : (title ?? humanize(field));
      // A cell that could not be read was not sent, so the model has missed it.
      if (!column || !this.#report.has(number, column))
        for (const message of messages) this.#report.add(number, column, message);
    }
  }
}

/** In a table that was made elsewhere, a stored value may be one that no cast would take or give. */
function isAsExported(record: AnyModel, key: string, cell: string): boolean {
  const state = stateOf(record);
  const column = state.definition.fit && state.definition.columns.get(key);
  return (
    !!column &&
    permits(record, 'read', key) &&
    textOf(state.stored(key), column.type, currentTimeZone()).replace(/\r\n?/g, '\n') === cell
  );
}

async function saved(record: AnyModel): Promise<Refusal | undefined> {
  await loadForRules([record]);
  return (await record.save()) ? undefined : invalid(record.errors);
}
