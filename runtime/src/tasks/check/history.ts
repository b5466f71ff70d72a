import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { z } from 'zod';
import { appPath } from '../../kernel/settings.ts';

const ledgerEntry = z.object({
  runs: z.array(
    z.object({
      options: z.object({ auto: z.unknown().optional() }),
      actions: z.array(
        z.object({
          kind: z.string(),
          path: z.string().optional(),
          migration: z.boolean().optional(),
          written: z.unknown().optional(),
          code: z.string().optional(),
        }),
      ),
    }),
  ),
});

type Run = z.infer<typeof ledgerEntry>['runs'][number];

function readLedger(): Run[] {
  const names = existsSync(appPath('.railsish')) ? readdirSync(appPath('.railsish')).sort() : [];
  return names
    .filter((name) => /^[^.].*\.json$/.test(name))
    .flatMap(
      (name) =>
        ledgerEntry.parse(JSON.parse(readFileSync(appPath('.railsish', name), 'utf8').trim())).runs,
    );
}

/** The values of each enum field that a run wrote into a model. */
function enumsIn({ actions }: Run): Map<string, string[]> {
  const enums = new Map<string, string[]>();
  for (const { kind, written, code = written } of actions) {
    const text = kind !== 'remove' && typeof code === 'string' ? code : '';
    for (const [, name = '', list = ''] of text.matchAll(/(\w+): enumeration\(\s*\[([^\]]*)\]/g))
      enums.set(
        name,
        [...list.matchAll(/(['"])(.*?)\1/g)].map(([, , value = '']) => value),
      );
  }
  return enums;
}

/**
 * What the models have had. It goes by what the generators wrote, so whatever a migration of the user's own has
 * made is not in it.
 */
export class History {
  /** Entries are `posts`, `posts.title`, and `posts.author_id,slug` for an index. An enum's has its values. */
  readonly #entries = new Map<string, string[] | undefined>();

  /** `renames` are still to be written, as `['posts.title', 'headline']` or `['posts', 'articles']`. */
  constructor(renames: readonly (readonly [from: string, to: string])[]) {
    for (const run of readLedger()) this.#read(run);
    for (const [from, to] of renames) {
      const [table = '', column] = from.split('.');
      if (column) this.#renameColumn(table, column, to);
      else this.#renameTable(table, to);
    }
  }

  has(entry: string): boolean {
    return this.#entries.has(entry);
  }

  /** The values that an enum was generated with, unless a migration has changed its column since. */
  valuesOf(table: string, column: string): string[] | undefined {
    return this.#entries.get(`${table}.${column}`);
  }

  #add(entry: string): void {
    if (!this.has(entry)) this.#entries.set(entry, undefined);
  }

  #read(run: Run): void {
    const enums = enumsIn(run);
    for (const { path, migration, written, code = '' } of run.actions) {
      // The runtime is in the ledger too, and has examples in its comments.
      if (!migration && !path?.startsWith('app/')) continue;
      const text = typeof written === 'string' ? written : '';
      for (const [, table = ''] of text.matchAll(/\bextends [\w(]*model\(\s*'(\w+)'/g))
        this.#add(table);
      for (const [, table = ''] of (migration ? '' : text + code).matchAll(/\bthrough: ['"](\w+)/g))
        this.#add(table);
      const up = migration ? text.replace(/^\s*\/\/.*/gm, '').replace(/\bdown\(.*/s, '') : '';
      for (const call of up.split('schema.').slice(1))
        this.#readCall(call, Boolean(run.options.auto), enums);
    }
  }

  #readCall(call: string, isAuto: boolean, enums: ReadonlyMap<string, string[]>): void {
    const [table = '', ...names] = [...call.matchAll(/'(\w+)'/g)].map(([, word]) => word ?? '');
    const [first = '', second = ''] = names;
    if (/^(create|rename)Table/.test(call) && isAuto) this.#add(table);
    if (call.startsWith('renameTable')) this.#renameTable(table, first);
    if (call.startsWith('renameColumn')) this.#renameColumn(table, first, second);
    if (call.startsWith('addIndex')) this.#add(`${table}.${[...new Set(names)]}`);
    for (const [, type, name = '', rest = ''] of call.matchAll(/\bt\.(\w+)\('(\w+)'(.*)/g)) {
      const column =
        type === 'references' ? (/\bcolumn: '(\w+)'/.exec(rest)?.[1] ?? `${name}_id`) : name;
      this.#entries.set(
        `${table}.${column}`,
        call.startsWith('changeColumn') ? undefined : enums.get(name),
      );
    }
  }

  #renameEntries(rename: (table: string, columns: string[]) => [string, string[]]): void {
    for (const [entry, values] of [...this.#entries]) {
      const [oldTable = '', list] = entry.split('.');
      const [table, columns] = rename(oldTable, list?.split(',') ?? []);
      const renamed = list ? `${table}.${columns}` : table;
      if (renamed === entry) continue;
      this.#entries.delete(entry);
      this.#entries.set(renamed, values);
    }
  }

  #renameTable(from: string, to: string): void {
    this.#renameEntries((table, columns) => [table === from ? to : table, columns]);
  }

  #renameColumn(own: string, from: string, to: string): void {
    this.#renameEntries((table, columns) => [
      table,
      columns.map((name) => (table === own && name === from ? to : name)),
    ]);
    this.#add(`${own}.${to}`);
  }
}
