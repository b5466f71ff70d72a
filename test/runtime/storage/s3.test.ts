import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { S3Store } from '../../../runtime/src/storage/s3.ts';
import { Project } from '../../support/project.ts';
import { withEnv } from '../../support/runtime.ts';

const BYTES = randomBytes(300_000);

const refusal = (status, code) => (_request, response) =>
  response
    .writeHead(status)
    .end(`<Error><Code>${code}</Code><Message>Said the store</Message></Error>`);
const reset = (request) => request.socket.resetAndDestroy();

// A scripted server, for the failures that a real one cannot be asked for. The system tests have the real one.
describe('an S3 store', () => {
  let [server, script, requests] = [undefined, [], []];
  const storeAt = (start = 'key:secret@files') =>
    new S3Store(new URL(`s3://${start}?endpoint=http://127.0.0.1:${server.address().port}`));

  beforeEach(async () => {
    requests = [];
    server = createServer((request, response) => {
      requests.push(request);
      script.shift()(request, response);
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
  });
  afterEach(() => server.close().closeAllConnections());

  it('is sent the whole file again after SlowDown and after a reset', async () => {
    const folder = new Project();
    folder.write('file', BYTES);
    let received = Buffer.alloc(0);
    const take = async (request, response) => {
      received = await buffer(request);
      response.end();
    };
    script = [refusal(503, 'SlowDown'), reset, take];
    await storeAt().put('a', folder.path('file'));
    assert.ok(received.equals(BYTES));
  });

  it('gets a signed checksum with a file, which a bucket with Object Lock requires', async () => {
    const folder = new Project();
    folder.write('file', BYTES);
    script = [(request, response) => request.resume().on('end', () => response.end())];
    await storeAt().put('a', folder.path('file'));
    const [{ headers }] = requests;
    assert.equal(headers['content-md5'], createHash('md5').update(BYTES).digest('base64'));
    assert.match(headers.authorization, /SignedHeaders=content-md5;/);
  });

  it('has its code and message in the error, and is not asked again after a no', async () => {
    script = [
      refusal(404, 'NoSuchBucket'),
      refusal(403, 'AccessDenied'),
      refusal(404, 'NoSuchKey'),
    ];
    await assert.rejects(storeAt().open('a'), /404 to a GET: NoSuchBucket, Said the store/);
    await assert.rejects(storeAt().delete('a'), /403 to a DELETE: AccessDenied/);
    assert.equal(await storeAt().open('a'), undefined);
    assert.equal(requests.length, 3);
  });

  it('is asked for the rest of a file when it hangs up halfway', async () => {
    script = [
      (request, response) =>
        response
          .writeHead(200, { 'content-length': BYTES.length })
          .write(BYTES.subarray(0, 200_000), () => request.socket.end()),
      ({ headers }, response) =>
        response.writeHead(206).end(BYTES.subarray(Number(/\d+/.exec(headers.range)))),
    ];
    assert.ok((await buffer(await storeAt().open('a'))).equals(BYTES));
  });

  it('gets temporary credentials, with their token signed', async () => {
    script = [(_request, response) => response.end()];
    const env = {
      AWS_ACCESS_KEY_ID: 'ASIA',
      AWS_SECRET_ACCESS_KEY: 's',
      AWS_SESSION_TOKEN: 'token',
      AWS_REGION: 'eu-west-1',
    };
    await withEnv(env, () => storeAt('files').delete('a'));
    const [{ headers }] = requests;
    assert.equal(headers['x-amz-security-token'], 'token');
    assert.match(
      headers.authorization,
      /Credential=ASIA\/\d+\/eu-west-1\/s3.*;x-amz-security-token,/,
    );
  });
});
