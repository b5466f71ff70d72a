import { isUtf8 } from 'node:buffer';
import { messageOf, Refusal } from '../../core/words/refusal.ts';
import { JsonObject } from './json-object.ts';

/** The keys that lead to a text, such as `['models', 'Post', 'name']`. */
export type KeyPath = readonly string[];

/** A language's file, in the encoding and the layout that the user has it in. */
export class LocaleFile {
  readonly root: JsonObject;
  readonly #encoding: BufferEncoding;
  readonly #start: string;
  readonly #end: string;

  /** Throws a `Refusal` that names the file, unless it is a JSON object. */
  constructor(path: string, content: Buffer) {
    const refusal = (problem: string): Refusal =>
      new Refusal(
        `${path} ${problem}. Nothing was written. Fix the file and run the command again.`,
      );
    this.#encoding = content[0] === 0xff && content[1] === 0xfe ? 'utf16le' : 'utf8';
    if (this.#encoding === 'utf8' && !isUtf8(content)) throw refusal('is not saved as UTF-8');
    const text = content.toString(this.#encoding);
    try {
      JSON.parse(text.replace(/^\uFEFF/, ''));
    } catch (error) {
      throw refusal(`is not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`);
    }
    const body = text.trim();
    if (!body.startsWith('{')) throw refusal('must be an object in braces');
    this.#start = text.slice(0, text.indexOf('{'));
    this.#end = text.slice(text.lastIndexOf('}') + 1);
    const isOneLine = body.includes('"') && !body.includes('\n');
    const newline = isOneLine ? '' : text.includes('\r\n') ? '\r\n' : '\n';
    const indent = isOneLine ? '' : (/\n([ \t]*)"/.exec(body)?.[1] ?? '  ');
    this.root = JsonObject.parse(body, { newline, indent });
  }

  objectAt(path: KeyPath): JsonObject | undefined {
    return path.reduce<JsonObject | undefined>((object, key) => object?.object(key), this.root);
  }

  /** As in the runtime, an empty text counts as missing. */
  textAt(path: KeyPath): string | undefined {
    const text = this.objectAt(path.slice(0, -1))?.text(path.at(-1) ?? '');
    return text?.trim() ? text : undefined;
  }

  get content(): Buffer {
    return Buffer.from(this.#start + this.root + this.#end, this.#encoding);
  }
}

/** For a file that is only consulted. Gives nothing if it is missing or damaged. */
export function readIfSound(path: string, content: Buffer | undefined): LocaleFile | undefined {
  try {
    return content && new LocaleFile(path, content);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}
