import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { z } from 'zod';
import { appPath } from '../../kernel/settings.ts';

const ledgerEntry = z.object({
  runs: z.array(
    z.object({
      options: z.object({ auto: z.unknown().optional() }),
      actions: z.array(
        z.object({
          migration: z.boolean().optional(),
          written: z.unknown().optional(),
          code: z.string().optional(),
        }),
      ),
    }),
  ),
});

function readLedger(): z.infer<typeof ledgerEntry>['runs'] {
  const names = existsSync(appPath('.railsish')) ? readdirSync(appPath('.railsish')).sort() : [];
  return names
    .filter((name) => /^[^.].*\.json$/.test(name))
    .flatMap(
      (name) =>
        ledgerEntry.parse(JSON.parse(readFileSync(appPath('.railsish', name), 'utf8').trim())).runs,
    );
}

/**
 * What models have had, as `posts`, `posts.title` and `posts.author_id,slug` for a unique index. It goes by
 * what the generators wrote, so whatever a migration of the user's own has made is not in it.
 */
export function readHistory(
  renames: readonly (readonly [from: string, to: string])[],
): Set<string> {
  const had = new Set<string>();
  const renameTable = (from: string, to: string): void => {
    for (const entry of [...had])
      if (entry.split('.')[0] === from && had.delete(entry)) had.add(to + entry.slice(from.length));
  };
  for (const { options, actions } of readLedger()) {
    for (const { migration, written, code = '' } of actions) {
      const text = typeof written === 'string' ? written : '';
      for (const [, table = ''] of text.matchAll(/\bextends [\w(]*model\(\s*'(\w+)'/g))
        had.add(table);
      for (const [, table = ''] of (migration ? '' : text + code).matchAll(/\bthrough: ['"](\w+)/g))
        had.add(table);
      const up = migration ? text.replace(/\/\/.*/g, '').replace(/\bdown\(.*/s, '') : '';
      for (const call of up.split('schema.').slice(1)) {
        const [table = '', ...names] = [...call.matchAll(/'(\w+)'/g)].map(([, word]) => word ?? '');
        if (call.startsWith('createTable') && options.auto) had.add(table);
        if (call.startsWith('renameTable')) renameTable(table, names[0] ?? '');
        if (call.startsWith('renameColumn')) had.add(`${table}.${names[1]}`);
        if (call.startsWith('addIndex')) had.add(`${table}.${names}`);
        for (const [, type, name] of call.matchAll(/\bt\.(\w+)\('(\w+)'/g))
          had.add(`${table}.${name}${type === 'references' ? '_id' : ''}`);
      }
    }
  }
  for (const [from, to] of renames) if (!from.includes('.')) renameTable(from, to);
  return had;
}
