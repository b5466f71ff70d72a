import type { StoredFile } from '../storage/files.ts';
import { Answer } from './controller.ts';

function disposition(name: string): string {
  const ascii = name.replace(/[^\x20-\x7e]|["\\%]/g, '_');
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return `attachment; filename="${ascii}"; filename*=UTF-8''${encoded}`;
}

/** Streams a file as a download. Whatever it holds, a browser does not run it on this origin. */
export async function sendFile(file: StoredFile): Promise<Answer> {
  const stream = await file.open();
  return new Answer(200, (reply) => {
    reply.type(file.contentType).headers({
      'content-length': file.size,
      'content-disposition': disposition(file.name),
      'content-security-policy': "default-src 'none'; sandbox",
    });
    return stream;
  });
}
