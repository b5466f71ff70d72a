import { Flag, flag } from '../../core/words/flags.ts';
import { Refusal } from '../../core/words/refusal.ts';

const WITHOUT_TEAMS = ['public', 'login', 'owner', 'admin', 'author'] as const;
export const ACCESSES = [...WITHOUT_TEAMS, 'team'] as const;
export type Access = (typeof ACCESSES)[number];

/** A column's name can be any text, so it is checked against the database. The flag may be repeated. */
function columnsFlag(description: string): Flag<readonly string[]> {
  return new Flag<readonly string[]>({
    description,
    placeholder: 'TABLE.COLUMN,…',
    default: [],
    parse(text, flagName, earlier = []) {
      const names = text.split(',').map((name) => name.trim());
      if (names.includes(''))
        throw new Refusal(`${flagName} needs columns, as in ${flagName}=users.pin,users.notes.`);
      return [...earlier, ...names];
    },
  });
}

/** Those of `from-database`, which `app --from` passes on. */
export function existingFlags() {
  return {
    readOnly: flag.boolean('Create models and pages that cannot write to the database'),
    access: flag.optionalChoice(
      WITHOUT_TEAMS,
      "Who may use the database's pages (default: anyone)",
    ),
    secret: columnsFlag('Hide these columns from all pages, JSON and CSV'),
    notSecret: columnsFlag('Show these columns even though they look like secrets'),
  };
}
