import assert from 'node:assert/strict';
import { parseEnvFile } from '../../../runtime/src/kernel/env_file.ts';

const CLEAN = 'NODE_ENV=production\nNAME="Café #1" # the shop\nPORT=80\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('a .env file', () => {
  for (const [name, content] of Object.entries({
    'a byte-order mark': `\ufeff${CLEAN}`,
    'CRLF line ends': CLEAN.replaceAll('\n', '\r\n'),
    'CR line ends': CLEAN.replaceAll('\n', '\r'),
    'lines of spaces': CLEAN.replaceAll('\n', '\n  \n'),
    'indented comments': CLEAN.replaceAll('\n', '\n  ## a#b=c\n'),
    'a comment in Latin-1': Buffer.concat([Buffer.from('# café\n', 'latin1'), Buffer.from(CLEAN)]),
    'UTF-16': utf16(`\ufeff${CLEAN}`),
    'UTF-16 and no mark': utf16(CLEAN),
    'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
  }))
    it(`is read with ${name}`, () =>
      assert.deepEqual(parseEnvFile(Buffer.from(content)), {
        NODE_ENV: 'production',
        NAME: 'Café #1',
        PORT: '80',
      }));

  for (const [name, content, message] of [
    ['a # in a value', 'SMTP_URL=smtps://u:pa#ss@host', /a # would cut SMTP_URL short/],
    ['a value in Latin-1', Buffer.from(CLEAN, 'latin1'), /NAME is not in UTF-8/],
    [
      'a line appended in UTF-16',
      Buffer.concat([Buffer.from(CLEAN), utf16('HOST=a')]),
      /partly in UTF-16/,
    ],
    [
      'a line appended to UTF-16',
      Buffer.concat([utf16(CLEAN), Buffer.from('HOST=a')]),
      /partly in UTF-16/,
    ],
  ])
    it(`is refused with ${name}`, () =>
      assert.throws(() => parseEnvFile(Buffer.from(content)), message));
});
