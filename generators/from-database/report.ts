import type { ManifestGenerator } from '../base/manifest-generator.ts';
import { listed } from '../core/words/refusal.ts';
import type { Catalog, Column } from './catalog/catalog.ts';
import type { Draft } from './plan/draft.ts';
import { obstaclesOf } from './plan/model.ts';
import type { Outcome } from './plan/planner.ts';
import { isChecksum } from './plan/secrets.ts';

/** Says what the user could not know from the list of files. */
export function report(
  generator: ManifestGenerator,
  { leftOut }: Catalog,
  { drafts, models, lookups }: Outcome,
  bringsSignIn: boolean,
): void {
  const command = generator.commandFor('from-database');
  const say = (heading: string, lines: readonly string[]): void => {
    if (lines.length > 0) generator.notice(heading + listed(lines));
  };
  const columns = (
    pick: (draft: Draft) => Column[],
    detail = (_column: Column): string => '',
  ): string[] =>
    drafts.flatMap((draft) =>
      pick(draft).map((column) => `${draft.table.name}.${column.name}${detail(column)}`),
    );
  say(
    `These columns are treated as secret, and are hidden from all pages, JSON and CSV. To show one, run: ${command} --not-secret=TABLE.COLUMN`,
    columns((draft) => draft.table.columns.filter((column) => draft.isSecret(column))),
  );
  say(
    `These columns look like checksums rather than secrets, so they are shown. To hide one, run: ${command} --secret=TABLE.COLUMN`,
    columns((draft) =>
      draft.table.columns.filter(
        (column) =>
          column.isSecret === undefined &&
          !draft.isSecret(column) &&
          isChecksum(draft.table, column),
      ),
    ),
  );
  say(
    "These writes need something that this app lacks, such as a function that the database's own program defines for a trigger. The forms show an error message for them:",
    drafts.flatMap(({ table: { name, brokenWrites = [] } }, index) =>
      models[index]?.isWritable && brokenWrites.length > 0
        ? `${name}: ${brokenWrites.join(', ')}`
        : [],
    ),
  );
  say(
    'These columns have an unsupported type. They are shown as text, and never written:',
    columns(
      ({ table }) => table.columns.filter(({ kind }) => kind === 'unknown'),
      ({ declared }) => ` (${declared || 'no declared type'})`,
    ),
  );
  say(
    'These columns are required, but a form cannot fill them in, so their tables have no page for creating a record:',
    columns((draft) => (models[drafts.indexOf(draft)]?.isWritable ? obstaclesOf(draft) : [])),
  );
  say(
    'These tables have no primary key that can be used in a URL, so they are read-only lists:',
    drafts
      .filter(({ table, key }) => !table.isView && key.length === 0)
      .map(({ table }) => table.name),
  );
  say(
    'These tables are read-only, because the database user may not write to them or they refer to a table that no longer exists:',
    drafts.filter(({ table }) => !table.isView && !table.mayWrite).map(({ table }) => table.name),
  );
  say(
    'These foreign keys cannot be associations, so each gets a method on both models instead, and the pages do not link them:',
    lookups,
  );
  say(
    'Left out:',
    [...leftOut].map(([name, reason]) => `${name}: ${reason}`),
  );

  const { warnings } = generator.session.report;
  const open = models.filter(({ access }) => access === 'public');
  if (bringsSignIn)
    generator.notice(
      generator.respell(
        'Sign-in keeps its accounts in new tables of this database. npm run db:migrate adds them, and changes none of yours.',
      ),
    );
  if (models.some(({ access }) => access === 'login'))
    warnings.add(
      `Anyone who can reach the app can sign up, and then use the pages. To let only administrators in, run: ${command} --access=admin`,
    );
  if (open.length > 0)
    warnings.add(
      `The pages are open: whoever can reach the app can read${open.some(({ isWritable }) => isWritable) ? ', change and destroy' : ''} the rows of ${open.length === models.length ? 'every table' : open.map(({ table }) => table).join(', ')}, without logging in. To let only administrators in, run: ${command} --access=admin`,
    );
}
