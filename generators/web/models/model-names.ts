import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import { flag } from '../../core/words/flags.ts';
import { looksPlural, singular } from '../../core/words/inflection.ts';
import { Names } from '../../core/words/names.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { isReservedTable, LONGEST_TABLE } from '../../layout/reserved.ts';
import { readModel, readModels } from './models.ts';

export function skipInverseFlag() {
  return flag.boolean('Do not add inverse associations to the related models');
}

export function modelFlags() {
  return {
    plural: flag.word('WORD', 'The plural of NAME, if the generator guesses it wrong'),
    forcePlural: flag.boolean('Keep a plural NAME instead of making it singular'),
    primaryKey: flag.choice(['integer', 'uuid'], 'The type of the id column'),
    skipMigration: flag.boolean('Do not create a migration'),
    skipFixture: flag.boolean('Do not create test fixtures'),
    skipInverse: skipInverseFlag(),
  };
}

/** A model's names. The app's own models know their spelling and their plural better than any rule. */
export function modelNames(
  typed: string,
  generator: ManifestGenerator,
  flags: ReturnType<typeof modelFlags>,
): Names {
  const { tree } = generator.project;
  const asTyped = new Names(typed);
  const keepsName = flags.forcePlural.value || flags.plural.value !== undefined;
  const guess = keepsName ? typed : singular(typed);
  const byPlural = () =>
    keepsName || !looksPlural(typed)
      ? undefined
      : readModels(tree).find((model) => model.pluralPath === asTyped.filePath);
  const known =
    readModel(tree, asTyped.filePath) ?? byPlural() ?? readModel(tree, new Names(guess).filePath);

  const folders = known?.filePath.split('/').slice(0, -1) ?? [];
  const ownName = known?.className.slice(folders.join('').replaceAll('_', '').length) ?? '';
  const spelling = known && ownName ? [...folders, ownName].join('/') : undefined;
  const name =
    spelling && new Names(spelling).filePath === known?.filePath
      ? spelling
      : (known?.filePath ?? guess);
  const plural =
    flags.plural.value ??
    (flags.forcePlural.value ? asTyped.singular : known?.pluralPath.split('/').at(-1));
  const names = new Names(name, { plural });

  if (names.filePath !== asTyped.filePath) {
    generator.notice(
      `${typed} is a plural, so the model is named ${names.className}. Add --force-plural to keep it as typed.`,
    );
  }
  if (isReservedTable(names.tableName) || names.tableName.length > LONGEST_TABLE) {
    throw new Refusal(
      `The table ${names.tableName} is reserved, or longer than ${LONGEST_TABLE} characters. Choose another name.`,
    );
  }
  return names;
}
