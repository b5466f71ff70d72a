import type { Row } from '../../database/rows.ts';
import { translate } from '../../kernel/language/messages.ts';
import { inputFormat } from '../../kernel/scope.ts';
import { StoredFile } from '../../storage/files.ts';
import { demandToAssign, permits } from '../access/field_checks.ts';
import { KEPT_PREFIX, REMOVE_PREFIX } from '../fields/attachments.ts';
import { isBlank } from '../fields/column.ts';
import { filesIn } from '../fields/file_lists.ts';
import type { AnyRecord } from '../record.ts';
import { stateOf } from '../state.ts';

/** The values that were sent under one name, which may be none or one. */
export function valuesIn(params: Row, name: string): unknown[] {
  return [params[name]].flat().filter((value) => !isBlank(value));
}

/** JSON names the whole list, by the files' ids. Gives nothing if one of them is not among `files`. */
function namedFiles(sent: unknown[], files: StoredFile[]): StoredFile[] | undefined {
  const byId = new Map<unknown, StoredFile>(files.map((file) => [file.id, file]));
  const named = filesIn(
    sent.map((each) => (each instanceof StoredFile ? each : byId.get(Object(each).id))),
  );
  return named.length === sent.length ? named : undefined;
}

/**
 * Fills an `attachments` field. A form says only which files to add and which to remove, so it
 * cannot undo what someone else has done since it was opened.
 */
export function fillFiles(record: AnyRecord, name: string, params: Row): void {
  const state = stateOf(record);
  const reject = (problem: string): void => {
    demandToAssign(record, name);
    state.rejected.set(name, { input: '', problem });
  };
  const before = filesIn(state.read(name));
  const sent = params[name];
  const isWhole = sent === null || (sent !== undefined && inputFormat().isTyped);
  const listed = sent === null ? [] : Array.isArray(sent) ? namedFiles(sent, before) : undefined;
  const added = [...valuesIn(params, name), ...valuesIn(params, `${name}[]`)];
  const all = isWhole ? listed : [...new Set([...before, ...added])];
  if (!all) {
    reject(translate('must be a list of the files that it has now, each with its id'));
    return;
  }

  const removed = new Set(valuesIn(params, REMOVE_PREFIX + name));
  const after = all.filter((file) => !(file instanceof StoredFile && removed.has(file.id)));
  const isSame = after.length === before.length && after.every((file, at) => file === before[at]);
  // A client may send back what it may only read. It must not learn whether a guess was right.
  const isGuess = (isWhole || removed.size > 0) && !permits(record, 'read', name);
  if (!isSame || isGuess) Object.assign(record, { [name]: after });
  // The tokens of the files that were found again have been taken out.
  if (valuesIn(params, KEPT_PREFIX + name).length > 0)
    reject(translate('had a file that is no longer kept. Please choose it again'));
}
