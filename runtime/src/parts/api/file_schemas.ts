import type { FieldInfo } from '../../extend.ts';
import { objectOf, type Parameter, type Schema } from './document.ts';

// What an `attachments` field is in JSON, in a request and in the address of a download.

const TEXT = { type: 'string' };

export const FILE_LIST: Schema = {
  type: 'array',
  items: objectOf({
    id: TEXT,
    name: TEXT,
    size: { type: 'integer' },
    content_type: TEXT,
    has_thumbnail: { type: 'boolean' },
  }),
};

/** The properties of a request that change the field. */
export function fileListInputs(
  { key, files }: FieldInfo,
  { isNew, hasFiles }: { isNew: boolean; hasFiles: boolean },
): [string, Schema][] {
  const own: Schema = hasFiles
    ? {
        type: 'array',
        description: 'The files to add.',
        items: { type: 'string', format: 'binary' },
        maxItems: files?.maxFiles,
      }
    : {
        type: 'array',
        description: 'The files to keep, in order. Those that are left out are removed.',
        items: { type: 'object', properties: { id: TEXT }, required: ['id'] },
      };
  const removal = { type: 'array', description: 'The ids of the files to remove.', items: TEXT };
  return isNew
    ? [[key, own]]
    : [
        [key, own],
        [`_remove_${key}`, removal],
      ];
}

export function downloadParameters(fields: readonly FieldInfo[]): Parameter[] {
  const file: Parameter = {
    name: 'file',
    in: 'query',
    description: "For a field of several files, the file's id.",
    schema: TEXT,
  };
  const thumbnail: Parameter = {
    name: 'thumbnail',
    in: 'query',
    description: "Gives the image's thumbnail.",
    schema: { type: 'string', enum: ['1'] },
  };
  return [
    ...(fields.some(({ files }) => files?.isList) ? [file] : []),
    ...(fields.some(({ files }) => files?.thumbnails) ? [thumbnail] : []),
  ];
}
