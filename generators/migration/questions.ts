import { askRest } from '../base/declared-questions.ts';
import type { Interview } from '../base/interview.ts';
import { askFields, FLAGS_NAMING_FIELDS } from '../web/fields/questions.ts';
import type { Migrator } from './flags.ts';
import { intentOf } from './intent.ts';

/** Asks for the name, and then for whatever a migration of that name takes. */
export async function askMigration(interview: Interview, generator: Migrator): Promise<void> {
  if (generator.flags.auto.value) {
    // The run itself asks about renames and drops, and a trial could not answer those questions.
    return interview.askName('Name of the migration (such as ReworkPosts):', (name) =>
      interview.nameProblem(name),
    );
  }
  interview.postponed = FLAGS_NAMING_FIELDS;
  await interview.askName('Name of the migration (such as AddBodyToPosts):');
  const { names } = await interview.draft(generator);
  const intent = intentOf(names.filePath.replaceAll('/', '_'), [], interview.tree);
  if (intent?.verb === 'create' || intent?.verb === 'add' || intent?.verb === 'change')
    await askFields(interview, { owner: intent.model });
  else if (intent?.verb === 'addIndex' || intent?.verb === 'removeIndex')
    await askRest(interview, 'Columns of the index, separated by spaces:');
  else if (intent?.verb === 'remove')
    await askRest(
      interview,
      'Fields to remove, separated by spaces (Enter for those in the name):',
    );
}
