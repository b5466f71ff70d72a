import { z } from 'zod';
import { translatable } from '../../kernel/language/messages.ts';
import { type FileOptions, fileRules } from '../../storage/file_rules.ts';
import { factsOf, StoredFile } from '../../storage/files.ts';
import { Column, NO_FILES } from './column.ts';

export function notAFile(input: unknown): string {
  return typeof input === 'string'
    ? translatable('came as a name without its file: send the form as multipart/form-data')
    : translatable('must be an uploaded file');
}

/** A file among others, which a client has to tell apart. */
class ListedFile extends StoredFile {
  override toJSON(): object {
    return { id: this.id, ...super.toJSON(), has_thumbnail: this.thumbnail !== undefined };
  }
}

/** The files in the value of an `attachment` or `attachments` field. */
export function filesIn(value: unknown): StoredFile[] {
  return [value].flat().filter((each) => each instanceof StoredFile);
}

/** The keys of those files and of their thumbnails. */
export function keysIn(value: unknown): string[] {
  return filesIn(value).flatMap(({ key, thumbnail }) => (thumbnail ? [key, thumbnail.key] : key));
}

/** The value of an `attachments` field. It is frozen, so that each change is an assignment, which the access rules check. */
export function fileList(files: readonly StoredFile[]): readonly StoredFile[] {
  return files.length === 0 ? NO_FILES : Object.freeze([...files]);
}

const schema: z.ZodType<readonly StoredFile[]> = z
  .array(
    z.custom<StoredFile>((value) => value instanceof StoredFile, {
      error: ({ input }) =>
        typeof input === 'string' ? notAFile(input) : translatable('must be uploaded files'),
    }),
    { error: translatable('must be a list of files') },
  )
  .refine(
    (files) => new Set(files.map(({ key }) => key)).size === files.length,
    translatable('has the same file twice'),
  )
  .transform(fileList);

/**
 * Declares a field for several uploaded files, in order. Its value is a list of `StoredFile`s,
 * which is empty if there are none. To change it, assign a new list of the record's own files and
 * `UploadedFile`s. A file is deleted when it leaves the list or its record is destroyed.
 *
 * A save keeps the files that someone else has added since the record was read, and does not bring
 * back those that they removed. Images get a thumbnail, for which the app needs the package sharp.
 *
 * @example
 * ```ts
 * class Album extends model('albums', { photos: attachments({ maxFiles: 20 }) }) {}
 *
 * const album = await Album.find(1);
 * await album.update({ photos: [...album.photos, UploadedFile.of('notes.txt', 'Day one')] });
 * ```
 */
export function attachments(
  options?: FileOptions & {
    /** A record without any file is invalid. */
    required?: boolean;
    /** The most files that a record may have. The default is 100, and the highest 500. */
    maxFiles?: number;
  },
): Column<readonly StoredFile[], true>;
export function attachments(options: FileOptions & { required?: boolean } = {}): Column {
  return new Column<readonly StoredFile[]>(
    {
      type: 'attachment',
      schema,
      files: fileRules(true, options),
      allows: ['types', 'maxSize', 'maxFiles', 'thumbnails', 'maxPixels'],
      blank: NO_FILES,
      toDatabase: (files) => (files.length === 0 ? null : JSON.stringify(files.map(factsOf))),
      // A column that was an `attachment` has single files.
      fromDatabase: (stored) =>
        fileList([JSON.parse(String(stored))].flat().map((facts) => new ListedFile(facts))),
    },
    options,
  );
}
