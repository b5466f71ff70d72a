import type { Row } from '../../database/rows.ts';
import { log } from '../../kernel/logging.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import { randomToken } from '../../kernel/secrets.ts';
import { KEPT_PREFIX } from '../../model/fields/attachments.ts';
import { store } from '../../storage/choice.ts';
import { type FileFacts, StoredFile, UploadedFile } from '../../storage/files.ts';
import { DAY, Note } from './notes.ts';
import { formStore } from './store.ts';

// HTML cannot prefill a file input. So when a form is shown again unsaved, its uploads are kept in
// the file store, and the form refers to them by tokens.

const MOST_FILES = 20;

export interface KeptFile {
  token: string;
  name: string;
  size: number;
}

const noteFor = (token: string): Note<FileFacts> => new Note(`file ${token}`);

/** The uploads that are in the store already. */
const known = new WeakMap<UploadedFile, KeptFile>();

/**
 * Stores an upload for later. Returns `undefined` if the form store is only in memory, because a
 * restart would leave the file behind for ever.
 */
export async function keepFile(upload: UploadedFile): Promise<KeptFile | undefined> {
  if (known.has(upload) || !(await formStore()).isLasting) return known.get(upload);
  const [token, { name, size, contentType, key }] = [randomToken(), await upload.keep()];
  try {
    await noteFor(token).write({ name, size, contentType, key }, DAY, key);
  } catch (error) {
    await (await store()).delete(key);
    throw error;
  }
  known.set(upload, { token, name, size });
  return known.get(upload);
}

export async function keptFile(token: string): Promise<KeptFile | undefined> {
  const facts = await noteFor(token).read();
  return facts && { token, name: facts.name, size: facts.size };
}

/** The tokens that a form has sent, by the names of their inputs. */
function tokensIn(body: Row): [name: string, token: string][] {
  return Object.entries(body)
    .filter(([key, token]) => key.startsWith(KEPT_PREFIX) && token && typeof token === 'string')
    .slice(0, MOST_FILES)
    .map(([key, token]) => [key.slice(KEPT_PREFIX.length), String(token)]);
}

async function fetchKept(token: string): Promise<UploadedFile | undefined> {
  const facts = await noteFor(token).read();
  if (!facts) return undefined;
  try {
    const upload = await UploadedFile.receive(facts.name, await new StoredFile(facts).open());
    known.set(upload, { token, name: facts.name, size: facts.size });
    return upload;
  } catch (error) {
    if (error instanceof RecordNotFound) return undefined;
    throw error;
  }
}

/**
 * Puts the kept files into the body while `work` runs, as if they had been uploaded again. A newly
 * chosen file takes precedence.
 */
export async function withKeptFiles<T>(body: Row, work: () => Promise<T>): Promise<T> {
  const fetched = new Map<string, UploadedFile>();
  try {
    for (const [name, token] of tokensIn(body)) {
      const upload = body[name] ? undefined : await fetchKept(token);
      if (upload) fetched.set(name, upload);
    }
    Object.assign(body, Object.fromEntries(fetched));
    return await work();
  } finally {
    for (const [name, upload] of fetched) {
      delete body[name];
      await upload.discard();
    }
  }
}

/**
 * Deletes the kept files of a form that has been saved. If that fails, they are deleted when they
 * expire.
 */
export async function deleteKeptFiles(body: Row): Promise<void> {
  try {
    for (const [, token] of tokensIn(body)) {
      const note = noteFor(token);
      const facts = await note.read();
      if (facts) await (await store()).delete(facts.key);
      await note.delete();
    }
  } catch (err) {
    log().warn({ err }, 'The waiting copy of a saved file was not deleted');
  }
}
