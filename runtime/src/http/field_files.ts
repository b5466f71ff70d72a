import { translate } from '../kernel/language/messages.ts';
import { filesIn } from '../model/fields/file_lists.ts';
import type { AnyModel } from '../model/model.ts';
import { type StoredFile, UploadedFile } from '../storage/files.ts';
import type { Controller } from './controller.ts';
import { HttpError } from './http_error.ts';
import { pathOf } from './mounts.ts';

// The addresses of a record's files: /albums/1/files/photos?file=ID&thumbnail=1.

/** Where a scaffold serves a field's file, if any does. `file` says which one of a list. */
export function filePath(
  record: AnyModel,
  name: string,
  { file, thumbnail }: { file?: StoredFile; thumbnail?: boolean },
): string | undefined {
  const page = pathOf(record);
  const query = [file && `file=${file.id}`, thumbnail && 'thumbnail=1'].filter(Boolean).join('&');
  return page && `${page}/files/${name}${query && '?'}${query}`;
}

/** The file in a field's value that the request asks for. */
export function requestedFile(controller: Controller, name: string, value: unknown): StoredFile {
  if (value instanceof Buffer) return UploadedFile.of(name, value);
  const id = controller.param('file');
  const file = filesIn(value).find((each) => !Array.isArray(value) || each.id === id);
  const wanted = controller.param('thumbnail') ? file?.thumbnail : file;
  if (!wanted) throw new HttpError(404, translate('There is no such file.'));
  return wanted;
}
