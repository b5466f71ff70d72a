import type { ManifestGenerator } from '../base/manifest-generator.ts';
import { hadArguments } from '../core/ledger/ledger.ts';
import type { Item } from '../core/syntax/edits.ts';
import type { Tree } from '../core/tree/tree.ts';
import { classify } from '../core/words/inflection.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { readAssociations } from '../web/fields/associations.ts';
import { formatAttribute } from '../web/fields/attributes.ts';
import type { Field } from '../web/fields/field.ts';
import type { Link } from '../web/fields/link.ts';
import {
  type AppModel,
  FIELDS,
  modelFile,
  readFields,
  readItems,
  readModel,
} from '../web/models/models.ts';
import type { Column } from '../web/schema/columns.ts';
import { isOvertaken, namesakes, readTable } from '../web/schema/schema.ts';

/** Whether a model with just these fields would not fit the table that the migrations make. */
function partsFromTable(tree: Tree, model: AppModel, fields: readonly Field[]): boolean {
  const table = readTable(tree, model.table);
  if (!table || table.columns.size === 0) return false;
  const fits = ({ column, layout }: Field): boolean => {
    const built = table.columns.get(column);
    const traits = ({ type, table, options }: Column): string =>
      [
        type,
        table,
        Boolean(options.required),
        Boolean(options.unique),
        Boolean(options.ignoreCase),
        options.limit,
        options.precision,
        options.scale,
      ].join();
    return built !== undefined && traits(built) === traits(layout);
  };
  const isLeftOut = ({ key = '' }: Item): boolean =>
    Boolean(table.column(key)) && !fields.some(({ name }) => name === key);
  return !fields.every(fits) || readItems(tree, modelFile(model), FIELDS).some(isLeftOut);
}

/** `create_posts`, or `create_posts_2` once that table has been dropped. A table that is there is not made again. */
export function creationName(generator: ManifestGenerator, { table }: { table: string }): string {
  const { tree } = generator.project;
  const base = `create_${table}`;
  if (generator.replays) return generator.replays.memory?.[base]?.[0] ?? base;
  const { all, next } = namesakes(tree, base);
  const creator = readTable(tree, table)?.touches[0]?.path;
  const own = all.find(({ path }) => path === creator);
  if (creator && !own)
    throw new Refusal(
      `The table ${table} already exists: ${creator} creates it. To create a model for that table, add --skip-migration. Otherwise, choose another name.`,
    );
  const last = all.at(-1);
  const name = own?.name ?? (last && !isOvertaken(tree, table, last.path) ? last.name : next);
  if (name !== base) generator.remember(base, () => [name]);
  return name;
}

/** A table is created once: writing its model again with other fields would leave the two apart. */
export function rerunAdvice(
  generator: ManifestGenerator,
  model: AppModel,
  fields: readonly Field[],
): string {
  const { tree } = generator.project;
  if (!readModel(tree, model.filePath))
    return 'If that migration creates the table you want, add --skip-migration.';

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

/** Whether a migration has given the model's table another name since the model was generated. */
export function hasRenamedTable(generator: ManifestGenerator, model: AppModel): boolean {
  const { tree, ledger } = generator.project;
  const table = generator.replays ? undefined : readModel(tree, model.filePath)?.table;
  if (!table || table === model.table || ledger.runsOf(generator.feature).length === 0)
    return false;
  return Boolean(readTable(tree, table)) && !readTable(tree, model.table);
}

/** Whether migrations have changed the table since this same command made it. Other fields than the table's are refused. */
export function keepsFiles(
  generator: ManifestGenerator,
  model: AppModel,
  fields: readonly Field[],
  links: readonly Link[],
): boolean {
  const { tree, ledger } = generator.project;
  if (generator.replays || !readModel(tree, model.filePath)) return false;
  const linked = readAssociations(tree, model).filter(
    ({ through, isInverse }) => through && !isInverse && readTable(tree, through),
  );
  const hasOtherLinks =
    ledger.runsOf(generator.feature).length > 0 &&
    (links.length !== linked.length ||
      !linked.every((each, index) => links[index]?.isDeclaredAs(each)));
  if (!hasOtherLinks && !hasRenamedTable(generator, model) && !partsFromTable(tree, model, fields))
    return false;
  const repeats = ledger.runsOf(generator.feature).some((run) => hadArguments(run, generator.args));
  if (!repeats)
    throw new Refusal(
      `The table ${model.table} already exists with different fields. ${rerunAdvice(generator, model, fields)}`,
    );
  generator.notice(
    `Migrations have changed the fields of ${model.className} since it was generated, so its files were kept.`,
  );
  return true;
}
