// Fails on an import that goes upwards, sideways or in a circle. docs/architecture.md explains the rows.
import { existsSync, readdirSync } from 'node:fs';
import { checkParts, checkStructure, type Findings, findDatabaseChoices } from './structure.ts';

const generators = readdirSync('generators')
  .filter((name) => existsSync(`generators/${name}/index.ts`))
  .map((name) => `${name}/`);

const PACKAGE = [
  ['api.ts', 'testing.ts'],
  ['cli/', ...generators],
  ['web/'],
  ['base/'],
  ['layout/'],
  ['core/lookup/'],
  ['core/commands/'],
  ['core/actions/'],
  ['core/session/'],
  ['core/ledger/', 'core/commit/', 'core/output/', 'core/packages/'],
  ['core/tree/', 'core/syntax/', 'core/merge/'],
  ['core/text/'],
  ['core/words/'],
];

const RUNTIME = [
  ['start.ts', 'parts/'],
  ['cli.ts', 'extend.ts', 'index.ts', 'testing.ts'],
  ['reloading/'],
  ['tasks/', 'testing/'],
  ['server/', 'boot.ts'],
  ['scaffold/'],
  ['views/'],
  ['lists/'],
  ['http/', 'mail/'],
  ['model/', 'rendering/'],
  ['assets/', 'database/', 'storage/'],
  ['kernel/'],
];

/** The dialects and their loading; the baseline and the statement cache, which go by the name; and two parts. */
const MAY_ASK_FOR_DATABASE = [
  'database/sqlite/',
  'database/postgresql/',
  'database/dialect.ts',
  'database/connect.ts',
  'database/connection.ts',
  'database/urls.ts',
  'database/statements.ts',
  'database/schema/baseline.ts',
  'parts/csv/importing/import_queue.ts',
  'parts/jobs/entries.ts',
  'parts/jobs/postgresql',
];

function report(name: string, { files, imports, problems }: Findings): void {
  console.log(`${name}: ${files} files, ${imports} imports, ${problems.length} problems`);
  for (const problem of problems) console.log(`  ${problem}`);
  if (problems.length > 0 || imports === 0) process.exitCode = 1;
}

report(
  'The package',
  checkStructure('generators', PACKAGE, [[/^yeoman-/, ['base/', 'testing.ts']]]),
);
const runtime = checkStructure('runtime/src', RUNTIME, [[/^#/, []]]);
runtime.problems.push(...findDatabaseChoices('runtime/src', MAY_ASK_FOR_DATABASE));
runtime.problems.push(...checkParts('runtime/src', ['index.ts', 'extend.ts', 'testing.ts']));
report('The runtime', runtime);
