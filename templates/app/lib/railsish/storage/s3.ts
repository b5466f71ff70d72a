import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { Readable } from 'node:stream';
import { AwsV4Signer } from 'aws4fetch';
import { SetupError } from '../settings.ts';
import type { Store } from './store.ts';

const IDLE_TIMEOUT_MS = 60_000;

/** `s3://KEY:SECRET@BUCKET/PREFIX?region=REGION`, with `&endpoint=https://HOST` for a service other than Amazon's. */
export class S3Store implements Store {
  readonly #base: string;
  readonly #credentials: { accessKeyId: string; secretAccessKey: string; region: string };

  constructor({ username, password, host: bucket, pathname, searchParams }: URL) {
    if (!username || !password)
      throw new SetupError(
        'STORAGE_URL lacks its access key and secret, as in s3://KEY:SECRET@bucket.',
      );
    const region = searchParams.get('region') ?? 'us-east-1';
    const endpoint = searchParams.get('endpoint') ?? `https://s3.${region}.amazonaws.com`;
    this.#base = `${endpoint.replace(/\/$/, '')}/${bucket}${pathname.replace(/\/$/, '')}`;
    this.#credentials = {
      accessKeyId: decodeURIComponent(username),
      secretAccessKey: decodeURIComponent(password),
      region,
    };
  }

  async put(key: string, path: string): Promise<void> {
    const { size } = await stat(path);
    (await this.#send('PUT', key, { size, stream: createReadStream(path) })).resume();
  }

  async open(key: string): Promise<Readable | undefined> {
    const response = await this.#send('GET', key);
    if (response.statusCode !== 404) return response;
    response.resume();
    return undefined;
  }

  async delete(key: string): Promise<void> {
    (await this.#send('DELETE', key)).resume();
  }

  /** By node:http, since fetch keeps a copy of a body that it streams. */
  async #send(
    method: string,
    key: string,
    body?: { size: number; stream: Readable },
  ): Promise<IncomingMessage> {
    const { url, headers } = await new AwsV4Signer({
      ...this.#credentials,
      service: 's3',
      method,
      url: `${this.#base}/${key}`,
    }).sign();
    const options = {
      method,
      timeout: IDLE_TIMEOUT_MS,
      headers: { ...Object.fromEntries(headers), 'content-length': body?.size ?? 0 },
    };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const request = (url.protocol === 'http:' ? http : https).request(url, options, resolve);
      request
        .on('error', reject)
        .on('timeout', () => request.destroy(new Error('The file store stopped answering.')));
      request.on('close', () => body?.stream.destroy());
      if (body) body.stream.on('error', (error) => request.destroy(error)).pipe(request);
      else request.end();
    });
    const { statusCode = 500 } = response;
    if (statusCode < 300 || (statusCode === 404 && !body)) return response;
    response.resume();
    throw new Error(`The file store answered ${statusCode} to a ${method}.`);
  }
}
