import type { Row } from '../../database/rows.ts';
import { translatable, translateLabel } from '../../kernel/language/messages.ts';
import { inputFormat } from '../../kernel/scope.ts';
import { holdsAny, roundedNumbers } from '../../kernel/text/json.ts';
import { composed } from '../../kernel/text/unicode.ts';
import { currentTimeZone } from '../../kernel/time_zone.ts';
import { UploadedFile } from '../../storage/files.ts';
import { demandToAssign, permits } from '../access/field_checks.ts';
import { writeLinks } from '../accessors.ts';
import { definitionOf, targetOf } from '../definition.ts';
import { KEPT_PREFIX } from '../fields/attachments.ts';
import { plainText, tooManyPlaces } from '../fields/casts.ts';
import { type Column, isBlank } from '../fields/column.ts';
import { isAsShown } from '../fields/form_text.ts';
import { readFormInput } from '../fields/local_input.ts';
import { likeliest, localMoments, skippedIn } from '../fields/local_times.ts';
import { fillRows } from '../inside/assignment.ts';
import type { AnyRecord } from '../record.ts';
import type { ManyToMany } from '../relations/associations.ts';
import { withMembers } from '../relations/one_of.ts';
import { stateOf } from '../state.ts';
import { idsIn } from '../table/keys.ts';
import { fillFiles } from './file_params.ts';
import { isUntouched } from './form_marks.ts';

/** The app's own input, where a key that the model lacks is a bug. */
export function assignInput(record: AnyRecord, input: object): void {
  const { definition } = stateOf(record);
  for (const [name, value] of Object.entries(input)) {
    if (
      definition.stamps.has(name) ||
      !(
        definition.fields.has(name) ||
        definition.oneOfs.has(name) ||
        definition.columns.has(name) ||
        [...definition.links.values()].some(({ idsName }) => idsName === name)
      )
    ) {
      throw new TypeError(`${record.constructor.name} has no field "${name}" to assign.`);
    }
    if (value !== undefined) Object.assign(record, { [name]: value });
  }
}

const ROUNDED = translatable(
  'has a number with too many digits to be kept exactly. Send it in quotes',
);

function reject(record: AnyRecord, name: string, input: unknown, problem: string): void {
  demandToAssign(record, name);
  stateOf(record).rejected.set(name, { input, problem: translateLabel(problem) });
}

/** A form can only send a JSON field as text. */
function fillJsonText(record: AnyRecord, name: string, text: string): void {
  let value: unknown = null;
  try {
    if (!isBlank(text)) value = JSON.parse(text);
  } catch {
    reject(record, name, text, translatable('is not valid JSON'));
    return;
  }
  if (roundedNumbers(text).size > 0) reject(record, name, text, ROUNDED);
  else Object.assign(record, { [name]: value });
  const rejection = stateOf(record).rejected.get(name);
  // So that the form shows it again.
  if (rejection) rejection.input = text;
}

/** Why a value that its field would take may not be what the client meant. */
function doubtAbout({ type, spec }: Column, value: unknown): string | undefined {
  const { isTyped, rounded } = inputFormat();
  if (isTyped) return rounded && type !== 'float' && holdsAny(value, rounded) ? ROUNDED : undefined;
  if (spec.scale === undefined || typeof value !== 'string') return undefined;
  // "1.500" is one and a half to JavaScript, and fifteen hundred in half of Europe.
  const places = /^[-+]?\d*\.(\d+)$/.exec(plainText(value))?.[1]?.length ?? 0;
  return places > spec.scale ? tooManyPlaces(spec.scale) : undefined;
}

/** A form's moment is in the visitor's zone, and a JSON client's in UTC. */
function inZone(
  record: AnyRecord,
  name: string,
  value: unknown,
): { value: unknown; problem?: string } {
  const state = stateOf(record);
  if (state.definition.column(name).type !== 'datetime' || !inputFormat().hasLocalTimes)
    return { value };
  const zone = currentTimeZone();
  const moments = localMoments(value, zone);
  if (moments?.length === 0) return { value, problem: skippedIn(zone) };
  const before = permits(record, 'read', name) && state.read(name);
  return { value: moments ? likeliest(moments, before, zone) : value };
}

function fillValue(record: AnyRecord, name: string, column: Column, value: unknown): void {
  const doubt = doubtAbout(column, value);
  if (doubt) reject(record, name, value, doubt);
  else if (column.type === 'json' && typeof value === 'string' && !inputFormat().isTyped)
    fillJsonText(record, name, value);
  else Object.assign(record, { [name]: value });
}

/** No file keeps the old one, as does the description of it that a JSON client sends back. */
function fillAttachment(record: AnyRecord, name: string, params: Row): void {
  const value = params[name];
  const isDescription =
    value instanceof Object && !Array.isArray(value) && !(value instanceof UploadedFile);
  if (value === null || (!isBlank(value) && !isDescription))
    Object.assign(record, { [name]: value });
  else if (params[KEPT_PREFIX + name])
    reject(record, name, '', translatable('is no longer kept. Please choose the file again'));
  else if (params[`_remove_${name}`] === '1') Object.assign(record, { [name]: null });
}

/** An empty input for a write-only field keeps its value, and a client may send back unchanged what it may only read. */
function changesNothing(record: AnyRecord, name: string, value: unknown): boolean {
  const state = stateOf(record);
  const column = state.definition.column(name);
  if (!permits(record, 'read', name))
    return (
      typeof value === 'string' && isBlank(value) && !record.isNew && permits(record, 'write', name)
    );
  // Also a text that today's checks would refuse or respell, which must not stand in the way of other edits.
  const isResent = column.isText && !record.isNew && typeof value === 'string';
  const stored =
    isResent && !state.rejected.has(name) && !state.hasChanged(name) && state.stored(name);
  if (
    isResent &&
    typeof stored === 'string' &&
    composed(stored) === composed(value.replaceAll('\r\n', '\n'))
  )
    return true;
  const cast = permits(record, 'write', name) ? undefined : column.cast(value);
  return cast?.value !== undefined && column.encode(cast.value) === column.encode(state.read(name));
}

/** Without the key the links stay. So they do if a client sends back what it may only read, or a form could not show them. */
function fillLinks(record: AnyRecord, name: string, link: ManyToMany, params: Row): void {
  const { idsName } = link;
  const key = [idsName, `${idsName}[]`].find((each) => Object.hasOwn(params, each));
  if (!key || (key === idsName && isUntouched(params, stateOf(record), key))) return;
  const ids = idsIn(definitionOf(targetOf(link)), params[key])?.join();
  const isSame = permits(record, 'read', name)
    ? !permits(record, 'write', name) &&
      ids !== undefined &&
      ids === stateOf(record).linkedIds(name)?.join()
    : params[key] === '' && !record.isNew;
  if (!isSame) writeLinks(record, name, params[key]);
}

function isStored(record: AnyRecord, name: string, text: unknown): boolean {
  const state = stateOf(record);
  const { value } = state.definition.column(name).cast(text);
  return permits(record, 'read', name) && value === state.stored(name);
}

/** `plain` is what `params` has for the column, in the spelling of code. */
function fillColumn(record: AnyRecord, name: string, params: Row, plain: unknown): void {
  const state = stateOf(record);
  const column = state.definition.column(name);
  const { isExisting } = state.definition.mapping;
  if (isExisting && permits(record, 'read', name) && isAsShown(state, name, plain)) return;
  const { value, problem } = inZone(record, name, plain);
  if (column.spec.files?.isList) fillFiles(record, name, params);
  else if (column.type === 'attachment') fillAttachment(record, name, params);
  else if (problem) reject(record, name, value, problem);
  else if (Object.hasOwn(params, name) && !changesNothing(record, name, value))
    fillValue(record, name, column, value);
  // So that the form shows it again as it was typed.
  const rejection = plain !== params[name] && state.rejected.get(name);
  if (rejection) rejection.input = params[name];
}

export function fillFromParams(record: AnyRecord, params: Row, only?: readonly string[]): void {
  const { definition } = stateOf(record);
  for (const field of only ? withMembers(definition, only) : definition.fields.keys()) {
    if (definition.owners.has(definition.fieldName(field))) continue;
    const link = definition.links.get(field);
    if (link) fillLinks(record, field, link, params);
    if (definition.inside.has(field)) fillRows(record, field, params);
    const name = definition.columnName(field);
    const column = definition.columns.get(name);
    if (!column || !definition.isAssignable(name, record.isNew) || definition.secrets.has(name))
      continue;
    if (column.type !== 'attachment' && isUntouched(params, stateOf(record), name)) continue;
    const typed = params[name];
    const reading = readFormInput(params, name, column, () => isStored(record, name, typed));
    if (reading?.problem) reject(record, name, typed, reading.problem);
    else fillColumn(record, name, params, reading?.text ?? typed);
  }
}
