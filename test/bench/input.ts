import assert from 'node:assert/strict';
import { PIECES, repeated } from '../support/costly.ts';
import { newApp } from '../support/project.ts';
import { serve } from './load.ts';
import { report, sideBySide, timed } from './measure.ts';

/** In bytes, up to the body limit. An address can have 16 KB, so it gets a 64th of each. */
const SIZES = [62_500, 250_000, 1_000_000];

/** As many of `piece` as make `size` bytes once they are encoded. */
function filling(piece, size, encode) {
  return `${repeated(piece, (size * piece.length) / Buffer.byteLength(encode(piece)))}x`;
}

function sendJson(path, name, wrap = (value) => value) {
  return (piece, size) => {
    const value = wrap(filling(piece, size, (text) => JSON.stringify(text).slice(1, -1)));
    return [path, JSON.stringify({ [name]: value }), 'application/json'];
  };
}

const FIELDS = ['title', 'body', 'views', 'ratio', 'price', 'done', 'day', 'clock', 'at'];
/** Each gives a request's path, body and type. The first is the peer: a body that is only read. */
const REQUESTS = {
  'an unknown key': sendJson('/posts', 'unknown'),
  ...Object.fromEntries(FIELDS.map((name) => [name, sendJson('/posts', name)])),
  login: sendJson('/user/login', 'login'),
  password: sendJson('/user/login', 'password'),
  'nested JSON': (_piece, size) => [
    '/posts',
    `{"meta":[${repeated(`${'['.repeat(60)}${']'.repeat(60)},`, size)}0]}`,
    'application/json',
  ],
  'a form': (piece, size) => [
    '/posts.json',
    `views=${filling(piece, size, String)}`,
    'application/x-www-form-urlencoded',
  ],
  'an address': (piece, size) => [`/robots.txt?term=${filling(piece, size / 64, encodeURI)}`],
};

export default async function benchInput() {
  const app = await newApp(
    'basic-auth',
    'scaffold Post title:string:uniq body:text views:integer ratio:float price:decimal{10.2} done:boolean day:date clock:time at:datetime meta:json',
  );
  app.edit('app/controllers/concerns/authentication.ts', (text) =>
    text.replace(/FAILURES = .*/, 'FAILURES = { pair: 1e6, address: 1e6, account: 1e6 };'),
  );
  app.linkPackages().script('build');
  const env = {
    NODE_ENV: 'production',
    DATABASE_URL: 'sqlite:storage/input.sqlite3',
    APP_URL: 'http://localhost',
    SMTP_URL: 'smtp://localhost',
  };
  app.script('db:migrate', [], env);
  const server = await serve(app, env, undefined, '/up');

  const time = ([path, body, type]) =>
    timed(async () => {
      const answer = await fetch(
        server.url + path,
        body && { method: 'POST', body, headers: { 'content-type': type } },
      );
      await answer.arrayBuffer();
      assert.ok(
        [200, 201, 401, 422].includes(answer.status),
        `${path.slice(0, 30)} answered ${answer.status}`,
      );
    });
  try {
    for (const [name, make] of Object.entries(REQUESTS)) {
      const times = [];
      for (const piece of PIECES) times.push(await time(make(piece, SIZES.at(-1))));
      const worst = PIECES[times.indexOf(Math.max(...times))];
      const bySize = SIZES.toReversed().map((size) => [
        `${size / 1000} KB`,
        () => time(make(worst, size)),
      ]);
      report(
        `${name}, at its slowest with ${JSON.stringify(worst)}`,
        'ms',
        await sideBySide(Object.fromEntries(bySize), 5),
      );
    }
  } finally {
    await server.stop();
  }
}
