import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { unescape as decode } from 'node:querystring';
import { Readable } from 'node:stream';
import { SetupError } from '../kernel/settings.ts';
import { type Credentials, IDLE_TIMEOUT_MS, S3Error, send } from './s3_request.ts';
import type { ByteRange, Store } from './store.ts';

function credentialsOf({ username, password, searchParams }: URL): Credentials {
  const region = searchParams.get('region');
  if (username && password)
    return {
      accessKeyId: decode(username),
      secretAccessKey: decode(password),
      sessionToken: undefined,
      region: region ?? 'us-east-1',
    };
  const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN, AWS_REGION } = process.env;
  if (username || !AWS_ACCESS_KEY_ID || !AWS_SECRET_ACCESS_KEY)
    throw new SetupError(
      'STORAGE_URL lacks its access key and secret, as in s3://KEY:SECRET@bucket. Or leave both out, and set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
    );
  return {
    accessKeyId: AWS_ACCESS_KEY_ID,
    secretAccessKey: AWS_SECRET_ACCESS_KEY,
    sessionToken: AWS_SESSION_TOKEN || undefined,
    region: region ?? (AWS_REGION || 'us-east-1'),
  };
}

/** As the signature spells it. Some servers check the path as it was sent, and some as they would spell it. */
function canonicalPath(path: string): string {
  return decode(path).replace(/[^\w.~/-]/gu, (char) =>
    Buffer.from(char).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

async function md5Of(path: string): Promise<string> {
  const hash = createHash('md5');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('base64');
}

function unlessMissing(error: unknown): undefined {
  if (error instanceof S3Error && error.code === 'NoSuchKey') return undefined;
  throw error;
}

/** `s3://KEY:SECRET@BUCKET/PREFIX?region=REGION`, with `&endpoint=https://HOST` for a service other than Amazon's. */
export class S3Store implements Store {
  readonly #bucket: string;
  readonly #prefix: string;
  readonly #credentials: Credentials;

  constructor(url: URL) {
    this.#credentials = credentialsOf(url);
    const endpoint =
      url.searchParams.get('endpoint') ?? `https://s3.${this.#credentials.region}.amazonaws.com`;
    this.#bucket = `${endpoint.replace(/\/$/, '')}/${url.host}`;
    this.#prefix = url.pathname.replace(/\/$/, '');
  }

  async put(key: string, path: string): Promise<void> {
    const file = { path, size: (await stat(path)).size, md5: await md5Of(path) };
    (await send({ method: 'PUT', url: this.#url(key), file }, this.#credentials)).resume();
  }

  async open(key: string, range?: ByteRange): Promise<Readable | undefined> {
    const stream = await this.#open(this.#url(key), range);
    if (stream || !this.#prefix.includes('+')) return stream;
    // A file that was sent with a bare + in its path lies under a space.
    return this.#open(this.#url(key, this.#prefix.replaceAll('+', ' ')), range);
  }

  async delete(key: string): Promise<void> {
    const sent = send({ method: 'DELETE', url: this.#url(key) }, this.#credentials);
    (await sent.catch(unlessMissing))?.resume();
  }

  #url(key: string, prefix = this.#prefix): string {
    return `${this.#bucket}${canonicalPath(prefix)}/${key}`;
  }

  async #open(url: string, range: ByteRange | undefined): Promise<Readable | undefined> {
    const first = await this.#get(url, range).catch(unlessMissing);
    if (!first) return undefined;
    const stream = Readable.from(this.#read(url, first, range), { objectMode: false });
    return stream.once('close', () => first.destroy());
  }

  async #get(
    url: string,
    part?: { start: number; end?: number | undefined },
  ): Promise<IncomingMessage> {
    const range = part && `bytes=${part.start}-${part.end ?? ''}`;
    const response = await send({ method: 'GET', url, range }, this.#credentials);
    if (!range || response.statusCode === 206) return response;
    response.destroy();
    throw new Error('The file store sent a whole file, where a part of it was asked for.');
  }

  /** S3 hangs up on a reader that pauses, as one for a slow client does. This goes on from there. */
  async *#read(url: string, first: IncomingMessage, range?: ByteRange): AsyncIterable<Buffer> {
    let [response, position] = [first, range?.start ?? 0];
    for (let fruitless = 0; ; fruitless += 1) {
      try {
        for await (const chunk of response) {
          [position, fruitless] = [position + chunk.length, 0];
          // The time that the client takes is not the store's silence.
          if (!response.complete) response.socket.setTimeout(0);
          yield chunk;
          if (!response.complete) response.socket.setTimeout(IDLE_TIMEOUT_MS);
        }
        return;
      } catch (error) {
        if (fruitless >= 3) throw error;
        response = await this.#get(url, { start: position, end: range?.end });
      }
    }
  }
}
