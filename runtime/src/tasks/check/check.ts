import { databaseUrl, loadModels } from '../../boot.ts';
import { connect, reach } from '../../database/connect.ts';
import { dialect } from '../../database/connection.ts';
import { loadBaseline } from '../../database/schema/baseline.ts';
import { buildSchema, exclusively } from '../../database/schema/migrator.ts';
import { Schema } from '../../database/schema/schema.ts';
import { isOnServer } from '../../database/urls.ts';
import { SetupError } from '../../kernel/settings.ts';
import { compare, type Difference } from './differences.ts';
import { History } from './history.ts';
import type { TableLayout } from './layouts.ts';
import { assertSidesAgree, builtTables, wantedTables } from './layouts.ts';

type Rename = readonly [from: string, to: string];

/** Thrown to roll the trial back. */
class Built {
  readonly tables: Map<string, TableLayout>;

  constructor(tables: Map<string, TableLayout>) {
    this.tables = tables;
  }
}

/** What the migrations build from nothing. The database at `url` is left as it was. */
async function buildIn(
  url: string,
  renames: readonly Rename[],
  history: History,
): Promise<Map<string, TableLayout>> {
  await connect(url);
  await reach(url, { create: true });
  const outcome: unknown = await exclusively(async () => {
    const schema = new Schema();
    await dialect().schema.dropEverything(Boolean(await loadBaseline()));
    await buildSchema(schema);
    for (const [from, to] of renames) {
      const [table = '', column] = from.split('.');
      await (column ? schema.renameColumn(table, column, to) : schema.renameTable(table, to));
    }
    throw new Built(await builtTables(schema, history));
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
  const models = await loadModels();
  assertSidesAgree(models);
  const [wanted, history] = [wantedTables(models), new History(renames)];
  // In memory it needs no server. Migrations that only PostgreSQL can run get the tests' database.
  const built = await buildIn('sqlite::memory:', renames, history).catch((error: unknown) => {
    if (!isOnServer(databaseUrl())) throw error;
    return buildIn(databaseUrl(), renames, history);
  });
  const foreign = (await loadBaseline())?.tables ?? [];
  // Of a table that was made elsewhere, only a missing column is the app's business.
  const all = compare(built, wanted, history).filter(
    ({ kind, table }) =>
      !(foreign.includes(table) || wanted.get(table)?.isExisting) ||
      kind === 'addColumns' ||
      kind === 'createTable',
  );
  const excused = (...excuses: Difference['excuse'][]): Difference[] =>
    all.filter(({ excuse }) => excuses.includes(excuse));
  if (words.includes('--json')) {
    const joinTables = [...wanted.keys()].filter((table) => wanted.get(table)?.isJoinTable);
    const differences = excused(undefined, 'unrecorded');
    return console.log(JSON.stringify({ differences, unused: excused('unused'), joinTables }));
  }
  const [problems, unrecorded] = [excused(undefined), excused('unrecorded')];
  const report = (differences: Difference[]): string =>
    `${differences.map(({ message }) => `\n  ${message}`).join('')}\nWrite the migration with: bin/generate migration NAME --auto`;
  if (problems.length > 0)
    throw new SetupError(`The models and the migrations disagree:${report(problems)}`);
  console.log('The models and the migrations agree.');
  if (unrecorded.length > 0)
    console.log(
      `No migration records these changes to enums yet, so a value that you remove later could go unnoticed:${report(unrecorded)}`,
    );
}
