import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';
import { say } from '../../core/actions/run.ts';
import { ENV_FILE } from '../../core/session/session.ts';
import { plainText } from '../../core/text/content.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { Refusal } from '../../core/words/refusal.ts';

// A URL may hold a password. So it is no argument, flag or template's variable, and no message repeats it.

export type Address =
  { engine: 'sqlite'; path: string; url: string } | { engine: 'postgresql'; url: string };

const handedOver = new WeakMap<object, Address>();

/** `origin` is what a message calls the URL, and a relative path starts at `folder`. */
export function parseAddress(url: string, origin: string, folder: string): Address {
  if (/^(sqlite3?|file):./.test(url)) {
    // No shell expands the ~ of sqlite:~/shop.db.
    const typed = url.replace(/^\w+:(\/\/)?/, '').replace(/^~(?=\/)/, homedir);
    const path = resolve(folder, typed);
    return { engine: 'sqlite', path, url: `sqlite:${path}` };
  }
  if (!/^postgres(ql)?:\/\//.test(url))
    throw new Refusal(
      `${origin} must start with sqlite: or postgresql://, as in sqlite:${existsSync(resolve(folder, url)) && url ? url : 'shop.db'} or postgresql://user:password@host/shop.`,
    );
  // That of a Unix socket has no host, which `URL` refuses.
  if (url.includes('#') || !URL.canParse(url.replace('@/', '@socket/')))
    throw new Refusal(
      `${origin} is not a valid URL. In its password, write # as %23, / as %2F, ? as %3F and @ as %40.`,
    );
  return { engine: 'postgresql', url };
}

function urlInEnvFile(tree: Tree): string | undefined {
  const bytes = tree.read(ENV_FILE) ?? Buffer.alloc(0);
  const { parse }: typeof import('dotenv') = createRequire(import.meta.url)('dotenv');
  const isUtf16 = bytes.toString('hex', 0, 2) === 'fffe';
  return parse(isUtf16 ? new TextDecoder('utf-16le').decode(bytes) : bytes).DATABASE_URL;
}

/** The database that the app uses in development, found as the app finds it. */
export function addressOf({ session, project: { tree } }: ManifestGenerator): Address {
  const known = handedOver.get(session);
  if (known) return known;
  const configured = /^\s*databaseUrl:\s*(['"])(.+)\1/m.exec(
    tree.text('config/application.ts') ?? '',
  )?.[2];
  const url = process.env.DATABASE_URL || urlInEnvFile(tree) || configured;
  if (url) return parseAddress(url, 'DATABASE_URL', tree.root);
  const usual = 'storage/development.sqlite3';
  if (existsSync(resolve(tree.root, usual)))
    return parseAddress(`sqlite:${usual}`, 'DATABASE_URL', tree.root);
  throw new Refusal(
    'DATABASE_URL is not set. Put it in .env, as in DATABASE_URL=sqlite:../shop.db',
  );
}

/** Puts the URL into .env, past the ledger, and makes it the database of this run's other generators. */
export function useAddress(m: Manifest, generator: ManifestGenerator, address: Address): void {
  const { url } = address;
  handedOver.set(generator.session, address);
  if (process.env.DATABASE_URL && process.env.DATABASE_URL !== url)
    generator.session.report.warnings.add(
      'Your shell sets a different DATABASE_URL, which overrides the one in .env. Unset it before you start the app.',
    );
  m.review(ENV_FILE, (run) => {
    const [present, before] = [urlInEnvFile(run.tree), run.tree.read(ENV_FILE)];
    if (present === url) return say(run, 'identical', ENV_FILE);
    if (present !== undefined)
      throw new Refusal(
        '.env already has another DATABASE_URL. Remove that line, or run the from-database generator to use that database.',
      );
    const quote = /^[^\s#'"`]+$/.test(url)
      ? ''
      : ["'", '`', '"'].find((mark) => !url.includes(mark));
    if (quote === undefined)
      throw new Refusal(
        '.env cannot hold a URL with all three kinds of quote. Rename the database file so that its path has fewer kinds.',
      );
    const lines = before ? plainText(before).replace(/(?<=[^\n])$/, '\n') : '';
    run.tree.write(ENV_FILE, Buffer.from(`${lines}DATABASE_URL=${quote}${url}${quote}\n`), 0o600);
    say(run, before ? 'insert' : 'create', ENV_FILE);
  });
}
