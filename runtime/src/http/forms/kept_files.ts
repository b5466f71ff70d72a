import { valueStore } from '../../database/expiring_values.ts';
import type { Row } from '../../database/rows.ts';
import { log } from '../../kernel/logging.ts';
import { RecordNotFound } from '../../kernel/not_found.ts';
import { randomToken } from '../../kernel/secrets.ts';
import { KEPT_PREFIX } from '../../model/fields/attachments.ts';
import { store } from '../../storage/choice.ts';
import { MOST_FILES } from '../../storage/file_rules.ts';
import { type FileFacts, StoredFile, UploadedFile } from '../../storage/files.ts';
import { DAY, Note } from './notes.ts';

// HTML cannot prefill a file input. So when a form is shown again unsaved, its uploads are kept in
// the file store, and the form refers to them by tokens.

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
  if (known.has(upload) || !(await valueStore()).isLasting) return known.get(upload);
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

/** The tokens that a form has sent, by the names of their fields. A field of several files sends a list. */
function tokensIn(body: Row): [name: string, token: string][] {
  return Object.entries(body)
    .filter(([key]) => key.startsWith(KEPT_PREFIX) && key !== `${KEPT_PREFIX}__proto__`)
    .flatMap(([key, sent]) =>
      [...new Set([sent].flat())]
        .filter((token) => token && typeof token === 'string')
        .map((token): [string, string] => [key.slice(KEPT_PREFIX.length), String(token)]),
    )
    .slice(0, MOST_FILES);
}

/** Keeps the uploads that were sent under `name`, and gives the value of its `_kept_` input. */
export async function keepSentFiles(body: Row, name: string): Promise<unknown> {
  const [sent, earlier] = [body[name], body[KEPT_PREFIX + name]];
  const tokens: unknown[] = Array.isArray(earlier) ? [...earlier] : [];
  for (const file of [sent].flat())
    if (file instanceof UploadedFile) tokens.push((await keepFile(file))?.token);
  return Array.isArray(sent) || Array.isArray(earlier) ? tokens : tokens[0];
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
 * chosen file takes the place of a single kept one, and follows those of a list. Of a list's
 * tokens, only those whose files are gone stay in the body.
 */
export async function withKeptFiles<T>(body: Row, work: () => Promise<T>): Promise<T> {
  const sent = { ...body };
  const fetched = new Map<string, Map<unknown, UploadedFile>>();
  const seen = new Set<string>();
  try {
    for (const [name, token] of tokensIn(body)) {
      const isReplaced = body[name] && !Array.isArray(body[KEPT_PREFIX + name]);
      // One upload must not be copied to this disk many times over.
      const upload = isReplaced || seen.has(token) ? undefined : await fetchKept(token);
      seen.add(token);
      if (upload) fetched.set(name, (fetched.get(name) ?? new Map()).set(token, upload));
    }
    for (const [name, byToken] of fetched) {
      const [tokens, uploads] = [sent[KEPT_PREFIX + name], [...byToken.values()]];
      if (Array.isArray(tokens)) {
        body[name] = [...uploads, ...[sent[name] ?? []].flat()];
        body[KEPT_PREFIX + name] = tokens.filter((token) => !byToken.has(token));
      } else body[name] = uploads[0];
    }
    return await work();
  } finally {
    for (const [name, byToken] of fetched) {
      if (name in sent) body[name] = sent[name];
      else delete body[name];
      body[KEPT_PREFIX + name] = sent[KEPT_PREFIX + name];
      for (const upload of byToken.values()) await upload.discard();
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
