import type { ComponentChildren, VNode } from 'preact';
import { filePath } from '../http/field_files.ts';
import { formatNumber } from '../kernel/language/formats.ts';
import { translate } from '../kernel/language/messages.ts';
import { formatSize } from '../kernel/text/words.ts';
import type { AnyModel } from '../model/model.ts';
import { type StoredFile, UploadedFile } from '../storage/files.ts';

/** How many thumbnails a table cell shows. */
const FEW = 3;

interface Place {
  record: AnyModel;
  name: string;
}

/** An unsaved file has no address. */
function pathTo({ record, name }: Place, file: StoredFile, thumbnail = false): string | undefined {
  return file instanceof UploadedFile ? undefined : filePath(record, name, { file, thumbnail });
}

/** One file of a gallery: its thumbnail or its ending, its name and its size. */
export function Tile(props: Place & { file: StoredFile; children?: ComponentChildren }): VNode {
  const { file, children } = props;
  const src = file.thumbnail && pathTo(props, file, true);
  return (
    <li class="gallery-item">
      <a href={pathTo(props, file)}>
        {src ? (
          <img src={src} alt="" loading="lazy" />
        ) : (
          <span class="ending" aria-hidden="true">
            {/\.(\w{1,5})$/.exec(file.name)?.[1]}
          </span>
        )}
        {file.name}
      </a>
      <small>{formatSize(file.size)}</small>
      {children}
    </li>
  );
}

/** The files of an `attachments` field. In a table cell, it is a few thumbnails and the number of the rest. */
export function Gallery(props: Place & { files: StoredFile[]; brief?: boolean }): VNode {
  const { record, name, files, brief } = props;
  if (files.length === 0) return <span class="blank">—</span>;
  if (!brief)
    return (
      <ul class="gallery">
        {files.map((file) => (
          <Tile key={file.key} record={record} name={name} file={file} />
        ))}
      </ul>
    );
  const shown = files.filter((file) => file.thumbnail && pathTo(props, file)).slice(0, FEW);
  const rest = files.length - shown.length;
  return (
    <span class="thumbnails">
      {shown.map((file) => (
        <a key={file.key} href={pathTo(props, file)}>
          <img src={pathTo(props, file, true)} alt={file.name} loading="lazy" />
        </a>
      ))}
      {shown.length === 0
        ? translate('{count, plural, one {# file} other {# files}}', { count: rest })
        : rest > 0 && `+${formatNumber(rest)}`}
    </span>
  );
}
