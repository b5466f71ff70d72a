import { join } from 'node:path';
import * as v from 'valibot';
import { PROJECT_FILE } from '../ledger/ledger.ts';
import { assertNotUtf16, plainText } from '../text/content.ts';
import { findUp, readIfFile } from '../tree/files.ts';
import { messageOf, Refusal } from '../words/refusal.ts';

const KEY = 'generator-railsish';

const schema = v.object({
  [KEY]: v.optional(
    v.object({
      /** Which component generators the project takes. */
      scopes: v.optional(v.array(v.string()), ['web']),
      /** Options, by the generator's name. */
      defaults: v.optional(v.record(v.string(), v.record(v.string(), v.unknown())), {}),
    }),
  ),
});

export type ProjectSettings = NonNullable<v.InferOutput<typeof schema>[typeof KEY]>;

/** Gives nothing for another generator's file. */
export function parseProjectFile(
  content: Buffer | undefined,
  root: string,
): ProjectSettings | undefined {
  if (content?.includes(Buffer.from(KEY, 'utf16le')))
    assertNotUtf16(join(root, PROJECT_FILE), content);
  if (!content?.includes(`"${KEY}"`)) return undefined;
  try {
    return v.parse(schema, JSON.parse(plainText(content)))[KEY];
  } catch (error) {
    throw new Refusal(
      `${join(root, PROJECT_FILE)} cannot be read (${messageOf(error)}). Fix it and run the command again.`,
    );
  }
}

export function readProjectFile(root: string): ProjectSettings | undefined {
  return parseProjectFile(readIfFile(join(root, PROJECT_FILE)), root);
}

export function findProjectRoot(start: string): string | undefined {
  return findUp(start, (folder) => readProjectFile(folder) !== undefined);
}
