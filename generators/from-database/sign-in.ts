import type { ManifestGenerator } from '../base/manifest-generator.ts';
import { classify, plural } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { ROLES, userModel } from '../web/access/ownership.ts';
import type { Catalog } from './catalog/catalog.ts';
import { modelName } from './plan/naming.ts';
import type { Choices } from './plan/plan.ts';

const NAMES = ['user', 'account', 'member', 'operator', 'office_user'];

/** The generators that `access` needs and the app lacks, and the files that their models will take. */
export function planSignIn(
  { project: { tree } }: ManifestGenerator,
  { tables }: Catalog,
  access: Choices['access'] | undefined,
): { runs: string[][]; reserved: string[] } {
  if (!access || access === 'public') return { runs: [], reserved: [] };
  const roles = access === 'admin' && !tree.exists(ROLES) ? [['model-security']] : [];
  if (userModel(tree)) return { runs: roles, reserved: [] };
  const theirs = new Set(
    tables.flatMap(({ name }) => [name.toLowerCase(), plural(modelName(name, () => true))]),
  );
  if (tables.some(({ name }) => name.toLowerCase() === 'throttles'))
    throw new Refusal(
      'Sign-in needs a table named throttles, but the database already has a table of that name. Leave out --access, and protect the pages by other means.',
    );
  const filesOf = (name: string): string[] => [
    name,
    `${name}_token`,
    `${name}_settings`,
    `${name}_login_step`,
  ];
  const name = NAMES.find((each) =>
    filesOf(each).every(
      (file) => !theirs.has(plural(file)) && !tree.exists(`app/models/${file}.ts`),
    ),
  );
  if (!name)
    throw new Refusal(
      'The usual names for the user model are taken. First run the basic-auth generator with a name of your own, as in: basic-auth StaffUser',
    );
  return { runs: [['basic-auth', classify(name)], ...roles], reserved: filesOf(name) };
}
