import {
  assertDevelopmentDatabase,
  assertMigrated,
  importModule,
  scriptCommand,
} from '../../extend.ts';
import { SetupError } from '../../index.ts';
import type { FillReport } from './filling.ts';
import { MOST_RECORDS } from './options.ts';
import { SampleData } from './sample_data.ts';

const COMMAND = 'db:sample';

interface Request {
  count?: number;
  seed?: number;
  ownTables?: string[];
}

function parse(words: readonly string[]): Request {
  const request: Request = {};
  // pnpm passes the two dashes on.
  for (const word of words.filter((each) => each !== '--')) {
    const [, option, value = ''] = /^--(seed|own-tables)=(.+)$/.exec(word) ?? [];
    const isCount = /^[1-9]\d*$/.test(word) && Number(word) <= MOST_RECORDS;
    if (isCount && request.count === undefined) request.count = Number(word);
    else if (option === 'seed' && /^\d{1,15}$/.test(value)) request.seed = Number(value);
    else if (option === 'own-tables') request.ownTables = value.split(',');
    else
      throw new SetupError(
        `${COMMAND} does not take "${word}". Give the number of records for each model, from 1 to ${MOST_RECORDS}, and optionally a seed: ${scriptCommand(COMMAND)} -- 100 --seed=2`,
      );
  }
  return request;
}

async function loadSample(): Promise<SampleData> {
  const { sample } = await importModule('db/sample').catch((error: unknown) => {
    if (!String(error).includes("Cannot find package '@faker-js/faker'")) throw error;
    throw new SetupError(
      `${COMMAND} needs @faker-js/faker. Install the app's development packages.`,
    );
  });
  if (sample instanceof SampleData) return sample;
  throw new SetupError(
    'db/sample.ts is missing, or lacks: export const sample = sampleData({ … })',
  );
}

function print({ models, notes, login }: FillReport): void {
  const added = models.reduce((sum, model) => sum + model.added, 0);
  const width = Math.max(0, ...models.map(({ name }) => name.length));
  for (const model of models) {
    const before = model.total - model.added;
    console.log(
      `  ${model.name.padEnd(width)}  ${String(model.added).padStart(6)} added${before > 0 ? `, ${before} there already` : ''}`,
    );
  }
  if (models.length === 0) console.log('The app has no models to fill yet.');
  else if (added > 0) console.log(`Added ${added} ${added === 1 ? 'record' : 'records'}.`);
  else
    console.log(
      `Nothing was added. For more records, give a higher number: ${scriptCommand(COMMAND)} -- COUNT\nTo start again, first run: ${scriptCommand('db:reset')}`,
    );
  for (const note of notes) console.log(note);
  if (!login) return;
  const password = login.password
    ? `the password "${login.password}"`
    : 'the password that you gave it';
  console.log(
    `\nLog in as "${login.name}" with ${password}.${login.isAdministrator ? ' This user is an administrator.' : ''}`,
  );
}

/**
 * The task behind `npm run db:sample [-- COUNT]`. It checks that the database is the app's own development database,
 * fills it as `db/sample.ts` says, and prints the result. `lib/tasks/sample_data.ts` exports it.
 *
 * @example
 * ```ts
 * await runSampleTask('100', '--seed=2');
 * ```
 */
export async function runSampleTask(...words: string[]): Promise<void> {
  const { count, seed, ownTables } = parse(words);
  // Before db/sample.ts is loaded, because production does not have Faker.
  await assertDevelopmentDatabase(COMMAND, ownTables);
  await assertMigrated();
  const sample = await loadSample();
  const report = await sample.fill({ count, seed }).catch((error: unknown) => {
    if (!(error instanceof SetupError)) throw error;
    throw new SetupError(`${COMMAND} has changed nothing. ${error.message}`, { cause: error });
  });
  print(report);
}
