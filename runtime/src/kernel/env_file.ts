import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { appPath, SetupError } from './settings.ts';

/** Windows' editors and shells save UTF-16, which gives itself away by its mark or its zero bytes. */
function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 2);
  const isBigEndian = start === 'feff' || start.startsWith('00');
  const isLittleEndian = start === 'fffe' || start.endsWith('00');
  const encoding = isBigEndian ? 'utf-16be' : isLittleEndian ? 'utf-16le' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  // `>>` appends in the shell's encoding, whatever the file's is.
  if (text.includes('\0') || (encoding !== 'utf-8' && /[A-Z_]{4}=/.test(bytes.toString('latin1'))))
    throw new SetupError('.env is in UTF-32, or partly in UTF-16. Save it as UTF-8.');
  return text;
}

export function parseEnvFile(bytes: Buffer): Record<string, string> {
  const { parse }: typeof import('dotenv') = createRequire(import.meta.url)('dotenv');
  const text = decode(bytes);
  const values = parse(text);
  const uncut = parse(text.replace(/(?<=\S)#/g, '\0'));
  for (const [name, value] of Object.entries(values)) {
    if (value !== uncut[name]?.replaceAll('\0', '#'))
      throw new SetupError(
        `In .env, a # would cut ${name} short. Put the value in quotes, or in a URL write it as %23. A comment needs a space before its #.`,
      );
    if (value.includes('\ufffd') && !isUtf8(bytes))
      throw new SetupError(`In .env, ${name} is not in UTF-8. Save the file as UTF-8.`);
  }
  return values;
}

/** Adds the settings of `.env` to the environment. What is set there already stays. */
export function loadEnvFile(): void {
  if (!existsSync(appPath('.env'))) return;
  // An empty name is no choice of development.
  if (process.env.NODE_ENV === '') delete process.env.NODE_ENV;
  for (const [name, value] of Object.entries(parseEnvFile(readFileSync(appPath('.env')))))
    process.env[name] ??= value;
}
