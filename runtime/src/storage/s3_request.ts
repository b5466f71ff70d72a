import { createReadStream } from 'node:fs';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { AwsV4Signer } from 'aws4fetch';
import pRetry from 'p-retry';

export const IDLE_TIMEOUT_MS = 60_000;
/** Five tries, over three to six seconds. */
const BACKOFF = { retries: 4, minTimeout: 200, randomize: true };
const LONGEST_ERROR = 4096;

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken: string | undefined;
  region: string;
}

export interface S3Request {
  method: 'GET' | 'PUT' | 'DELETE';
  url: string;
  range?: string | undefined;
  /** The store checks what arrives against `md5`. A bucket with Object Lock takes no file without it. */
  file?: { path: string; size: number; md5: string };
}

/** An answer other than a success, with what its body says. */
export class S3Error extends Error {
  readonly code: string | undefined;
  readonly isTemporary: boolean;

  constructor(method: string, status: number, body: string) {
    const [code, message] = ['Code', 'Message'].map(
      (name) => new RegExp(`<${name}>([^<]*)`).exec(body)?.[1],
    );
    super(
      `The file store answered ${status} to a ${method}${code ? `: ${code}, ${message}` : '.'}`,
    );
    this.code = code;
    this.isTemporary = status >= 500 || status === 429 || code === 'RequestTimeout';
  }
}

async function startOfBody(response: IncomingMessage): Promise<string> {
  let body = '';
  for await (const text of response.setEncoding('utf8')) {
    body += text;
    if (body.length > LONGEST_ERROR) break;
  }
  return body;
}

/** By node:http, since fetch keeps a copy of a body that it streams. */
async function sendOnce(
  { method, url: address, range, file }: S3Request,
  credentials: Credentials,
): Promise<IncomingMessage> {
  const signer = new AwsV4Signer({
    ...credentials,
    service: 's3',
    method,
    url: address,
    headers: file ? { 'content-md5': file.md5 } : {},
  });
  const { url, headers: signed } = await signer.sign();
  const headers = {
    ...Object.fromEntries(signed),
    ...(range && { range }),
    'content-length': file?.size ?? 0,
  };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const options = { method, headers, timeout: IDLE_TIMEOUT_MS };
    const request = (url.protocol === 'http:' ? http : https).request(url, options, resolve);
    request
      .on('error', reject)
      .on('timeout', () => request.destroy(new Error('The file store stopped answering.')));
    if (!file) return void request.end();
    const body = createReadStream(file.path).on('error', (error) => request.destroy(error));
    body.pipe(request.on('close', () => body.destroy()));
  });
  const { statusCode = 500 } = response;
  if (statusCode < 300) return response;
  throw new S3Error(method, statusCode, await startOfBody(response));
}

/** Each of the three methods can be repeated safely, so a broken connection is tried again too. */
export function send(request: S3Request, credentials: Credentials): Promise<IncomingMessage> {
  return pRetry(() => sendOnce(request, credentials), {
    ...BACKOFF,
    shouldRetry: ({ error }) => !(error instanceof S3Error) || error.isTemporary,
  });
}
