import type { ManifestGenerator } from '../base/manifest-generator.ts';
import { hadArguments } from '../core/ledger/ledger.ts';
import type { Tree } from '../core/tree/tree.ts';
import { classify } from '../core/words/inflection.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { formatAttribute } from '../web/attributes.ts';
import type { Field } from '../web/field.ts';
import { type AppModel, modelFile, readFields, readModel } from '../web/models.ts';
import { addingLine, migrationsOf } from '../web/schema.ts';

/** Whether a model with just these fields would not fit the table that the migrations make. */
export function partsFromTable(tree: Tree, model: AppModel, fields: readonly Field[]): boolean {
  if (migrationsOf(model.table, tree).length === 0) return false;
  const lineOf = (name: string): string | undefined => addingLine(model.table, name, tree)?.line;
  const declared = [...(tree.text(modelFile(model)) ?? '').matchAll(/^\s+(\w+): /gm)].map(
    ([, name = '']) => name,
  );
  return (
    fields.some(
      (field) => !lineOf(field.name)?.startsWith(field.columnCode('new').replace(/\(.*/, '(')),
    ) || declared.some((name) => lineOf(name) && !fields.some((field) => field.name === name))
  );
}

/** A table is created once: writing its model again with other fields would leave the two apart. */
export function rerunAdvice(
  generator: ManifestGenerator,
  model: AppModel,
  fields: readonly Field[],
): string {
  const { tree } = generator.project;
  if (!readModel(tree, model.filePath))
    return 'If that one makes the table you want, add --skip-migration.';

  const present = readFields(tree, model).map(({ name }) => name);
  const added = fields.filter(({ name }) => !present.includes(name));
  const dropped = present.filter((name) => !fields.some((field) => field.name === name));
  const migration = (verb: string, link: string, words: string[]): string[] => {
    const subject = words
      .slice(0, 3)
      .map((word) => classify(word.replace(/:.*/, '')))
      .join('And');
    return subject
      ? [
          `${generator.commandFor('migration')} ${verb}${subject}${link}${classify(model.table)} ${words.join(' ')}`,
        ]
      : [];
  };
  const commands = [
    ...migration(
      'Add',
      'To',
      added.map(({ attribute }) => formatAttribute(attribute)),
    ),
    ...migration('Remove', 'From', dropped),
  ];
  return `To change the fields of ${model.className}, write a migration${commands.length > 0 ? `:${listed(commands)}` : '.'}\nTo start over: ${generator.commandFor('destroy')} model ${model.filePath}`;
}

/** Whether migrations have changed the table since this same command made it. Other fields than the table's are refused. */
export function keepsFiles(
  generator: ManifestGenerator,
  model: AppModel,
  fields: readonly Field[],
): boolean {
  const { tree, ledger } = generator.project;
  if (generator.replays || !readModel(tree, model.filePath) || !partsFromTable(tree, model, fields))
    return false;
  const repeats = ledger.runsOf(generator.feature).some((run) => hadArguments(run, generator.args));
  if (!repeats)
    throw new Refusal(
      `The table ${model.table} has other fields. ${rerunAdvice(generator, model, fields)}`,
    );
  generator.notice(
    `Migrations have changed the fields of ${model.className} since, so its files were kept.`,
  );
  return true;
}
