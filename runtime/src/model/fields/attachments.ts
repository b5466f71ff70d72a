import { z } from 'zod';
import { type FileOptions, fileRules } from '../../storage/file_rules.ts';
import { factsOf, StoredFile, UploadedFile } from '../../storage/files.ts';
import { Column } from './column.ts';
import { notAFile } from './file_lists.ts';

/** Before a field's name, it is the input that stands for a file which was sent with an earlier attempt. */
export const KEPT_PREFIX = '_kept_';
/** Before a field's name, it is the input that removes its file, or names the files to remove from a list. */
export const REMOVE_PREFIX = '_remove_';

const schema: z.ZodType<StoredFile> = z.custom<StoredFile>(
  (value) => value instanceof UploadedFile,
  { error: ({ input }) => notAFile(input) },
);

/**
 * Declares a field for an uploaded file. The column holds the file's name, size and key, and the
 * bytes go to the store that `STORAGE_URL` names. Its value is a `StoredFile`. The file is deleted
 * when it is replaced or its record is destroyed. For several files, use `attachments`.
 *
 * @example
 * ```ts
 * class Report extends model('reports', { file: attachment({ required: true }) }) {}
 *
 * await Report.create({ file: UploadedFile.of('totals.csv', 'year,total\n2026,12\n') });
 * ```
 */
export function attachment<const R extends boolean = false>(
  options: FileOptions & {
    /** A record without a file is invalid. */
    required?: R;
  } = {},
): Column<StoredFile, NoInfer<R>> {
  return new Column(
    {
      type: 'attachment',
      schema,
      files: fileRules(false, options),
      allows: ['types', 'maxSize', 'thumbnails', 'maxPixels'],
      toDatabase: (file) => JSON.stringify(factsOf(file)),
      fromDatabase: (stored) => new StoredFile(JSON.parse(String(stored))),
    },
    options,
  );
}
