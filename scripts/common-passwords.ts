// Writes the runtime's list of common passwords, from a file that has one password on each line,
// the most common first. The source is SecLists' 10_million_password_list_top_1M.txt.
//   node --import tsx scripts/common-passwords.ts FILE
import { readFileSync, writeFileSync } from 'node:fs';
import { brotliCompressSync } from 'node:zlib';

const [COUNT, SHORTEST] = [20_000, 8];

const [file] = process.argv.slice(2);
if (!file) throw new Error('Give the file with the passwords as an argument.');
const ranked = readFileSync(file, 'utf8')
  .toLowerCase()
  .split(/\r?\n/)
  .filter((password) => password.length >= SHORTEST);
const lines = [...new Set(ranked)].slice(0, COUNT).sort().join('\n');

writeFileSync(
  new URL('../runtime/src/kernel/text/common_passwords.ts', import.meta.url),
  `// Written by scripts/common-passwords.ts. The data is from Mark Burnett's ten million passwords,
// which he released to the public domain, as ranked in the SecLists project (MIT License).

/** The ${COUNT} most common passwords of ${SHORTEST} or more characters: one on each line, in Brotli and base64. */
export const PACKED_PASSWORDS: string =
  '${brotliCompressSync(lines).toString('base64')}';
`,
);
