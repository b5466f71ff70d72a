import type { NamedGenerator } from '../base/named-generator.ts';
import { Flag, flag } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';
import { ownerFlags } from '../web/access/ownership.ts';
import { skipInverseFlag } from '../web/models/model-names.ts';

/** `posts.status.draft:pending`. A value can be any text, and the new one can be left out. */
export const ENUM_VALUE = /^(\w+)\.(\w+)\.(.*:.*)$/s;

function parseRenames(text: string, flagName: string, earlier: readonly string[] = []): string[] {
  const words = text
    .split(ENUM_VALUE.test(text) ? /,(?=\s*\w+[.:])/ : ',')
    .map((word) => word.trim());
  const invalid = words.find((word) => !/^\w+(\.\w+)?:\w+$/.test(word) && !ENUM_VALUE.test(word));
  if (invalid !== undefined)
    throw new Refusal(
      `${flagName} needs the old name and the new name, as in posts.title:headline, posts:articles or posts.status.draft:pending, not ${JSON.stringify(invalid)}.`,
    );
  return [...new Set([...earlier, ...words])];
}

export function migrationFlags() {
  return {
    auto: flag.boolean('Write the migration that makes the tables match the models'),
    rename: new Flag<readonly string[]>({
      description: 'With --auto: name a table, column or enum value that you renamed',
      placeholder: 'TABLE[.COLUMN[.VALUE]]:NEW',
      default: [],
      parse: parseRenames,
    }),
    ...ownerFlags(),
    skipInverse: skipInverseFlag(),
    unique: flag.boolean('With a name like AddIndexToPosts: make the index unique'),
  };
}

export type Migrator = NamedGenerator & { flags: ReturnType<typeof migrationFlags> };
