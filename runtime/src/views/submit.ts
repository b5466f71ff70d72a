import { currentController } from '../http/controller.ts';
import { isFinding } from '../http/finding.ts';
import { guardVersion } from '../http/guards/preconditions.ts';
import { unknownBodyProblem } from '../http/guards/unknown_body.ts';
import { SecurityViolation } from '../model/access/field_checks.ts';
import type { AnyModel } from '../model/model.ts';
import { loadForRules } from '../model/query/lookups.ts';
import { reportStale, staleDestroy } from '../model/write/versions.ts';
import { hasMarks, loadLinks, saveMerged } from './saving/merge.ts';

interface SubmitOptions {
  /** Refuses a body that has keys of which none is a field of the record, such as `{ "post": { … } }`. */
  rejectUnknownBody?: boolean;
}

/** Saves a record that was filled from a form, unless someone else has changed the same fields since, or the form came only to look a reference up. */
export async function submit(record: AnyModel, options: SubmitOptions = {}): Promise<boolean> {
  const { body } = currentController();
  await loadForRules([record]);
  if (!record.isWritable()) throw new SecurityViolation('write', record.constructor.name);
  if (isFinding(body)) return false;
  await loadLinks(record);
  const problem = options.rejectUnknownBody && unknownBodyProblem(record, body);
  if (problem) {
    await record.isValid();
    record.errors.add('base', problem);
    return false;
  }
  if (hasMarks(record, body)) return saveMerged(record, body);
  if (guardVersion(record)) return record.save();
  reportStale(record);
  return false;
}

/** Destroys a record for a client, unless its If-Match names an older version, which answers 409. */
export async function submitDestroy(record: AnyModel): Promise<void> {
  await loadLinks(record);
  if (record.isDestroyable() && !guardVersion(record)) throw staleDestroy();
  await record.destroy();
}
