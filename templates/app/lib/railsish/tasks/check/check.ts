import { databaseUrl, loadModels } from '../../boot.ts';
import { loadBaseline } from '../../database/baseline.ts';
import { dropEverything } from '../../database/catalog.ts';
import { connect, reach } from '../../database/connection.ts';
import { buildSchema, exclusively } from '../../database/migrator.ts';
import { Schema } from '../../database/schema.ts';
import { SetupError } from '../../kernel/settings.ts';
import { compare } from './differences.ts';
import { readHistory } from './history.ts';
import type { TableLayout } from './layouts.ts';
import { builtTables, wantedTables } from './layouts.ts';

type Rename = readonly [from: string, to: string];

/** Thrown to roll the trial back. */
class Built {
  readonly tables: Map<string, TableLayout>;

  constructor(tables: Map<string, TableLayout>) {
    this.tables = tables;
  }
}

/** What the migrations build from nothing. The database at `url` is left as it was. */
async function buildIn(url: string, renames: readonly Rename[]): Promise<Map<string, TableLayout>> {
  await connect(url);
  await reach(url, { create: true });
  const outcome: unknown = await exclusively(async () => {
    const schema = new Schema();
    await dropEverything(Boolean(await loadBaseline()));
    await buildSchema(schema);
    for (const [from, to] of renames) {
      const [table = '', column] = from.split('.');
      await (column ? schema.renameColumn(table, column, to) : schema.renameTable(table, to));
    }
    throw new Built(await builtTables(schema));
  }).catch((thrown: unknown) => thrown);
  if (outcome instanceof Built) return outcome.tables;
  throw outcome;
}

/**
 * Compares the models with what the migrations build. `--json` prints the differences for the generator, which
 * passes what it will rename first, as `posts.title:headline` or `posts:articles`.
 */
export async function checkSchema(words: readonly string[]): Promise<void> {
  const renames = words.flatMap((word): Rename[] => {
    const [from, to] = word.split(':');
    return from && to ? [[from, to]] : [];
  });
  const wanted = wantedTables(await loadModels());
  // In memory it needs no server. Migrations that only PostgreSQL can run get the tests' database.
  const built = await buildIn('sqlite::memory:', renames).catch((error: unknown) => {
    if (!databaseUrl().startsWith('postgres')) throw error;
    return buildIn(databaseUrl(), renames);
  });
  const foreign = (await loadBaseline())?.tables ?? [];
  // Of a table that was made elsewhere, only a missing column is the app's business.
  const differences = compare(built, wanted, readHistory(renames)).filter(
    ({ kind, table }) =>
      !(foreign.includes(table) || wanted.get(table)?.isExisting) ||
      kind === 'addColumns' ||
      kind === 'createTable',
  );
  if (words.includes('--json')) console.log(JSON.stringify({ differences }));
  else if (differences.length === 0) console.log('The models and the migrations agree.');
  else
    throw new SetupError(
      `The models and the migrations disagree:${differences.map(({ message }) => `\n  ${message}`).join('')}\nWrite the migration with: bin/generate migration NAME --auto`,
    );
}
