import type { Row } from '../database/connection.ts';
import { scope } from '../scope.ts';
import { demand, permits } from '../security/permissions.ts';
import { UploadedFile } from '../storage/files.ts';
import { isBlank } from './column.ts';
import { STAMPS } from './definition.ts';
import type { Model } from './model.ts';
import { stateOf } from './state.ts';

/** The app's own input, where a key that the model lacks is a bug. */
export function assignInput(record: Model, input: object): void {
  const { definition } = stateOf(record);
  for (const [name, value] of Object.entries(input)) {
    if (
      Object.hasOwn(STAMPS, name) ||
      !(definition.fields.has(name) || definition.columns.has(name))
    ) {
      throw new TypeError(`${record.constructor.name} has no field "${name}" to assign.`);
    }
    if (value !== undefined) Object.assign(record, { [name]: value });
  }
}

/** A form can only send a JSON field as text. */
function fillJsonText(record: Model, name: string, text: string): void {
  try {
    Object.assign(record, { [name]: isBlank(text) ? null : JSON.parse(text) });
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    demand(record, 'write', name);
    stateOf(record).rejected.set(name, { input: text, problem: 'is not valid JSON' });
  }
}

/** No file keeps the old one, as does the description of it that a JSON client sends back. */
function fillAttachment(record: Model, name: string, params: Row): void {
  const value = params[name];
  const isDescription =
    value instanceof Object && !Array.isArray(value) && !(value instanceof UploadedFile);
  if (value === null || (!isBlank(value) && !isDescription))
    Object.assign(record, { [name]: value });
  else if (params[`_remove_${name}`] === '1') Object.assign(record, { [name]: null });
}

/** An empty input for a write-only field keeps its value, and a client may send back unchanged what it may only read. */
function changesNothing(record: Model, name: string, value: unknown): boolean {
  const state = stateOf(record);
  const column = state.definition.column(name);
  if (!permits(record, 'read', name))
    return value === '' && !record.isNew && permits(record, 'write', name);
  const cast = permits(record, 'write', name) ? undefined : column.cast(value);
  return cast?.value !== undefined && column.encode(cast.value) === column.encode(state.read(name));
}

export function fillFromParams(record: Model, params: Row, only?: readonly string[]): void {
  const { definition } = stateOf(record);
  for (const field of only ?? definition.fields.keys()) {
    const name = definition.columnName(field);
    const column = definition.columns.get(name);
    const value = params[name];
    if (!column || Object.hasOwn(STAMPS, name) || definition.secrets.has(name)) continue;
    if (column.type === 'attachment') fillAttachment(record, name, params);
    else if (!Object.hasOwn(params, name) || changesNothing(record, name, value)) continue;
    else if (column.type === 'json' && typeof value === 'string' && !scope().controller?.sentJson)
      fillJsonText(record, name, value);
    else Object.assign(record, { [name]: value });
  }
}
