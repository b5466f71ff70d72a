import type { ComponentChildren, VNode } from 'preact';
import { ANY_ROW, ROWS_BUTTON } from '../../assets/browser/enhancements/protocol.ts';
import { currentController } from '../../http/controller.ts';
import { allowBack } from '../../http/forms/allow_back.ts';
import { translate, translateLabel, translateRich } from '../../kernel/language/messages.ts';
import { labelled } from '../../model/errors.ts';
import {
  byId,
  entriesOf,
  loadRows,
  newRow,
  type Settled,
  storedRows,
} from '../../model/inside/entries.ts';
import { layoutOf, MOST_ROWS } from '../../model/inside/layout.ts';
import type { AnyModel } from '../../model/model.ts';
import { fieldLabel, type ModelWords, modelWords } from '../../model/names.ts';
import { loadForRules } from '../../model/query/lookups.ts';
import { stateOf } from '../../model/state.ts';
import { MARK_PREFIX } from '../../model/write/form_marks.ts';
import { currentPage, useLoaded } from '../../rendering/render.tsx';
import { askedLookup } from '../choices.tsx';
import type { LabelledProps } from '../field_frame.tsx';
import { OtherErrors } from '../other_errors.tsx';
import { listMark, openedRows, versionsOf } from '../saving/list_mark.ts';
import { hasMergedRows } from '../saving/merge_rows.ts';
import { sentFieldsOf } from '../saving/sent_fields.ts';
import { placeOf, setPlace } from './place.ts';
import { RowsTable } from './rows_table.tsx';

export interface RowsEditorProps extends LabelledProps {
  /** Renders the inputs of one row. */
  inputs(row: AnyModel): ComponentChildren;
}

interface ShownRow {
  key: string;
  id: unknown;
  row: AnyModel;
}

interface RowProps extends ShownRow, Pick<RowsEditorProps, 'name' | 'inputs'> {
  rowKey: string;
  number: number;
  words: ModelWords;
}

/** Without JavaScript, the page comes back from a button with the focus where the user was. */
function wasPressed(value: string): boolean {
  return currentController().body[ROWS_BUTTON] === value;
}

function RowButton(props: { action: string; label?: string; children: string }): VNode {
  const { action, label, children } = props;
  return (
    <button
      type="submit"
      class="button"
      name={ROWS_BUTTON}
      value={action}
      aria-label={label}
      title={label}
      autofocus={wasPressed(action)}
    >
      {children}
    </button>
  );
}

/** A row that someone else has removed has no stored values to make marks of, so it keeps those that it came with. */
function CarriedMarks({ row }: { row: AnyModel }): ComponentChildren {
  const { prefix = '', sent = {} } = placeOf(row) ?? {};
  return Object.entries(sent)
    .filter(([input]) => input.startsWith(MARK_PREFIX))
    .map(([input, mark]) => (
      <input
        key={input}
        type="hidden"
        name={input.replace(MARK_PREFIX, MARK_PREFIX + prefix)}
        value={String(mark)}
      />
    ));
}

function RowInputs({ name, rowKey, id, row, number, words, inputs }: Omit<RowProps, 'key'>): VNode {
  const path = `${name}.${rowKey}`;
  const problems = row.errors.on('base');
  return (
    <fieldset class="row" data-row={rowKey}>
      <legend>
        {translateRich('{Model} {number}', { ...words, number: <span data-number>{number}</span> })}
      </legend>
      <input type="hidden" name={`${path}.id`} value={String(id ?? '')} />
      {id !== undefined && row.isNew && <CarriedMarks row={row} />}
      <div class="row-fields">{inputs(row)}</div>
      <div class="row-buttons">
        <RowButton action={`up ${path}`} label={translate('Move up')}>
          ↑
        </RowButton>
        <RowButton action={`down ${path}`} label={translate('Move down')}>
          ↓
        </RowButton>
        <RowButton action={`remove ${path}`}>{translate('Remove')}</RowButton>
      </div>
      {problems.length > 0 && <p class="error">{problems.join('. ')}</p>}
      <OtherErrors record={row} />
    </fieldset>
  );
}

/** A stored row's key comes from its id, so that a browser never restores one row's text into another. */
function keyOf({ id, form, record }: Settled, index: number): string {
  return form?.key ?? (id === undefined || record.isNew ? `a${index}` : `r${record.id}`);
}

function isModel(record: object): record is AnyModel {
  return 'isWritable' in record;
}

/** Puts back the removed rows that a save could not destroy, or the form could never be saved. */
function withUnremovable(record: AnyModel, name: string, entries: Settled[]): Settled[] {
  const shown = byId(entries.map((entry) => entry.record));
  return (storedRows(record, name) ?? []).reduce(
    (all, row, index) =>
      row.errors.isEmpty || shown.has(String(row.id))
        ? all
        : all.toSpliced(index, 0, { id: row.id, record: row }),
    entries,
  );
}

/** The rows to show, and the empty one that the script copies. */
async function prepare({ record, name }: LabelledProps): Promise<ShownRow[]> {
  await loadRows(record);
  const entries = withUnremovable(record, name, entriesOf(record, name) ?? []);
  const blank = (key: string): Settled => ({
    id: undefined,
    record: newRow(record, name),
    form: { key, fields: {} },
  });
  const isFresh = entries.length === 0 && record.isNew && !currentController().body[ROWS_BUTTON];
  const all = [...entries, ...(isFresh ? [blank('n1')] : []), blank(ANY_ROW)];
  const rows = all.map((entry) => entry.record);
  await loadForRules(rows);
  return all.flatMap((entry, index) => {
    const [key, row] = [keyOf(entry, index), entry.record];
    setPlace(row, { prefix: `${name}.${key}.`, sent: entry.form?.fields ?? {}, rows });
    return isModel(row) ? { key, id: entry.id, row } : [];
  });
}

/** A form that comes back keeps the mark that it was opened with, until its rows have been merged with the newer ones. */
function ListMark({ record, name }: LabelledProps): VNode | null {
  if (record.isNew) return null;
  const isPending = stateOf(record).rows.has(name) && !hasMergedRows(record, name);
  const rows =
    (isPending && openedRows(record, name, sentFieldsOf(record))) ||
    versionsOf(record, name, storedRows(record, name) ?? []);
  return <input type="hidden" name={MARK_PREFIX + name} value={listMark(record, rows)} />;
}

function Editor({ inputs, ...props }: RowsEditorProps): VNode | null {
  const { record, name, hint } = props;
  const shown = useLoaded(`rows ${record.id} ${name}`, () => prepare(props));
  if (!shown) return null;
  const { explained } = currentPage();
  explained.add(name);
  for (const key of Object.keys(record.errors.toJSON()))
    if (key.startsWith(`${name}.`)) explained.add(key);
  const words = modelWords(layoutOf(stateOf(record).definition, name).model);
  const rows = shown.map(({ key, ...row }, index) => (
    <RowInputs
      key={key}
      rowKey={key}
      {...row}
      name={name}
      inputs={inputs}
      number={index + 1}
      words={words}
    />
  ));
  const template = rows.pop();
  // A picker's search is the same for every row.
  if (askedLookup()) return template ?? null;
  const { body, isPost } = currentController();
  if (isPost && body[ROWS_BUTTON]) allowBack();
  const label = props.label === undefined ? fieldLabel(record, name) : translateLabel(props.label);
  const errors = record.errors.on(name);
  const isRemoved = String(body[ROWS_BUTTON]).startsWith(`remove ${name}.`);
  return (
    <fieldset class="field rows" data-rows={name} data-most={MOST_ROWS}>
      <legend>{label}</legend>
      {hint && <p class="hint">{translateLabel(hint)}</p>}
      {errors.length > 0 && (
        <p class="error">{errors.map((message) => labelled(label, message)).join('. ')}</p>
      )}
      {/* A form with no rows sends no input of theirs, and without the key the rows would stay. */}
      <input type="hidden" name={name} value="" />
      <ListMark record={record} name={name} />
      <div class="row-list">{rows}</div>
      <template>{template}</template>
      <div>
        <button
          type="submit"
          class="button"
          name={ROWS_BUTTON}
          value={`add ${name}`}
          disabled={rows.length >= MOST_ROWS}
          autofocus={isRemoved || wasPressed(`add ${name}`)}
        >
          {translate('Add {model}', words)}
        </button>
      </div>
    </fieldset>
  );
}

/** Rows that the user may only read are shown as a table, and those that they may not read are left out. */
export function RowsEditor(props: RowsEditorProps): VNode | null {
  const { record, name, label } = props;
  if (!record.isNew && !record.isReadable(name)) return null;
  if (record.isWritable(name)) return <Editor {...props} />;
  return record.isNew ? null : <RowsTable record={record} name={name} label={label} />;
}
