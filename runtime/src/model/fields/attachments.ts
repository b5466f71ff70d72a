import { z } from 'zod';
import { isLostConnection } from '../../database/errors.ts';
import { afterCommit, openTransaction } from '../../database/transaction.ts';
import { log } from '../../kernel/logging.ts';
import { store } from '../../storage/choice.ts';
import { StoredFile, UploadedFile } from '../../storage/files.ts';
import type { State } from '../state.ts';
import { Column } from './column.ts';

/** Before a field's name, it is the input that stands for a file which was sent with an earlier attempt. */
export const KEPT_PREFIX = '_kept_';

const schema: z.ZodType<StoredFile> = z.custom<StoredFile>(
  (value) => value instanceof UploadedFile,
  {
    error: ({ input }) =>
      typeof input === 'string'
        ? 'came as a name without its file: send the form as multipart/form-data'
        : 'must be an uploaded file',
  },
);

/**
 * Declares a field for an uploaded file. The column holds the file's name, size and key, and the
 * bytes go to the store that `STORAGE_URL` names. Its value is a `StoredFile`. The file is deleted
 * when it is replaced or its record is destroyed.
 *
 * @example
 * ```ts
 * class Report extends model('reports', { file: attachment({ required: true }) }) {}
 *
 * await Report.create({ file: UploadedFile.of('totals.csv', 'year,total\n2026,12\n') });
 * ```
 */
export function attachment<const R extends boolean = false>(
  options: {
    /** A record without a file is invalid. */
    required?: R;
  } = {},
): Column<StoredFile, NoInfer<R>> {
  const toDatabase = ({ name, size, contentType, key }: StoredFile): string =>
    JSON.stringify({ name, size, contentType, key });
  const fromDatabase = (stored: unknown): StoredFile => new StoredFile(JSON.parse(String(stored)));
  return new Column({ type: 'attachment', schema, toDatabase, fromDatabase }, options);
}

/** A file that stays behind is only waste, so a store that fails here does not fail the request. */
async function deleteFiles(files: readonly unknown[]): Promise<void> {
  for (const file of files) {
    if (!(file instanceof StoredFile)) continue;
    await (await store())
      .delete(file.key)
      .catch((err: unknown) => log().error({ err }, `The file ${file.key} was not deleted`));
  }
}

/** Stores the record's new files. Done before its transaction, which should not wait for a slow store. */
export async function keepUploads(
  state: State,
  kept = new Map<string, [UploadedFile, StoredFile]>(),
): Promise<typeof kept> {
  for (const name of state.definition.attachments) {
    const upload = state.values.get(name);
    if (!(upload instanceof UploadedFile)) continue;
    const stored = await upload.keep();
    kept.set(name, [upload, stored]);
    state.values.set(name, stored);
  }
  return kept;
}

/** Runs a write so that the store ends up with exactly the files that the database names. */
export async function withUploads(state: State, write: () => Promise<void>): Promise<void> {
  const names = state.definition.attachments;
  const replaced = names.filter((name) => state.hasChanged(name)).map((name) => state.stored(name));
  const kept = new Map<string, [UploadedFile, StoredFile]>();
  const undo = async (failure: unknown): Promise<void> => {
    for (const [name, [upload]] of kept) state.values.set(name, upload);
    // The row may have been stored after all. A file too many is only waste.
    if (!isLostConnection(failure))
      await deleteFiles([...kept.values()].map(([, stored]) => stored));
  };

  try {
    await keepUploads(state, kept);
    await write();
  } catch (error) {
    // A file that the row does not name was not saved. One that it does stays, even if a callback threw after the commit.
    if ([...kept.keys()].some((name) => state.hasChanged(name))) await undo(error);
    throw error;
  }
  openTransaction()?.onRollback.unshift(undo);
  await afterCommit(() => deleteFiles(replaced));
}

export function deleteAttachments(state: State): Promise<void> {
  const files = state.definition.attachments.map((name) => state.stored(name));
  return afterCommit(() => deleteFiles(files));
}
