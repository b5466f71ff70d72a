import { isLostConnection } from '../../database/errors.ts';
import { afterCommit, openTransaction } from '../../database/transaction.ts';
import { log } from '../../kernel/logging.ts';
import { store } from '../../storage/choice.ts';
import type { FileRules } from '../../storage/file_rules.ts';
import { factsOf, StoredFile, UploadedFile } from '../../storage/files.ts';
import { thumbnailOf } from '../../storage/thumbnails.ts';
import { fileList, filesIn, keysIn } from '../fields/file_lists.ts';
import type { AnyRecord } from '../record.ts';
import { type State, stateOf } from '../state.ts';
import { withMergedFiles } from './file_merging.ts';

/** The files that a save has put in the store, each with the upload that it came from. */
type Kept = Map<StoredFile, UploadedFile>;

const keptBySave = new WeakMap<State, Kept>();

/** A file that stays behind is only waste, so a store that fails here does not fail the request. */
async function deleteFiles(keys: readonly string[]): Promise<void> {
  for (const key of keys)
    await (await store())
      .delete(key)
      .catch((err: unknown) => log().error({ err }, `The file ${key} was not deleted`));
}

function storedKeys(state: State): string[] {
  return state.definition.attachments.flatMap((name) => keysIn(state.stored(name)));
}

function replaceFiles(state: State, name: string, replace: (file: StoredFile) => StoredFile): void {
  const value = state.values.get(name);
  if (value instanceof StoredFile) state.values.set(name, replace(value));
  else if (Array.isArray(value)) state.values.set(name, fileList(value.map(replace)));
}

async function keepOne(upload: UploadedFile, rules: FileRules | undefined): Promise<StoredFile> {
  const small = rules?.thumbnails && upload.isImage && (await thumbnailOf(upload, rules.maxPixels));
  const stored = await upload.keep();
  if (!small) return stored;
  try {
    const thumbnail = await UploadedFile.of('thumbnail', small).keep();
    return new StoredFile({ ...factsOf(stored), thumbnail });
  } catch (error) {
    await deleteFiles([stored.key]);
    throw error;
  }
}

/**
 * Stores the record's new files. A save does so before its transaction, which should not wait for a
 * slow store, and again for those that its callbacks have assigned.
 */
export async function keepUploads(state: State): Promise<void> {
  for (const name of state.definition.attachments)
    for (const upload of filesIn(state.values.get(name))) {
      if (!(upload instanceof UploadedFile)) continue;
      const stored = await keepOne(upload, state.definition.column(name).spec.files);
      keptBySave.get(state)?.set(stored, upload);
      replaceFiles(state, name, (file) => (file === upload ? stored : file));
    }
}

/** Runs a write so that the store ends up with exactly the files that the database names. */
export async function withUploads(record: AnyRecord, write: () => Promise<void>): Promise<void> {
  const state = stateOf(record);
  const names = state.definition.attachments;
  const kept: Kept = new Map();
  keptBySave.set(state, kept);
  const undo = async (failure: unknown): Promise<void> => {
    for (const name of names) replaceFiles(state, name, (file) => kept.get(file) ?? file);
    // The row may have been stored after all. A file too many is only waste.
    if (!isLostConnection(failure)) await deleteFiles(keysIn([...kept.keys()]));
  };

  let before: string[] = [];
  try {
    await keepUploads(state);
    await withMergedFiles(record, () => {
      before = storedKeys(state);
      return write();
    });
  } catch (error) {
    // A file that the row does not name was not saved. One that it does stays, even if a callback threw after the commit.
    if (names.some((name) => state.hasChanged(name))) await undo(error);
    throw error;
  }
  openTransaction()?.onRollback.unshift(undo);
  const after = new Set(storedKeys(state));
  // A callback may have dropped a new file again.
  const unused = [...before, ...keysIn([...kept.keys()])].filter((key) => !after.has(key));
  await afterCommit(() => deleteFiles(unused));
}

export function deleteAttachments(state: State): Promise<void> {
  const keys = storedKeys(state);
  return afterCommit(() => deleteFiles(keys));
}
