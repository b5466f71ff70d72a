import type { Tree } from '../../core/tree/tree.ts';
import { classify } from '../../core/words/inflection.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { suggest } from '../../core/words/suggestion.ts';
import { ROUTES } from '../../layout/routes.ts';
import { readModels } from '../../web/models/models.ts';
import type { Catalog, Table } from '../catalog/catalog.ts';
import { migratedIn, planBaseline } from './baseline.ts';
import { Draft } from './draft.ts';
import { planModel } from './model.ts';
import { modelName, pluralOf, snakeCase } from './naming.ts';
import type { Choices, Plan } from './plan.ts';
import { addInverses, addLinks, addLookups, findReferences, joinIn } from './relations.ts';
import { decideSecrets, type SecretFlags } from './secrets.ts';

/** Where other programs note their migrations. */
const BOOKKEEPING =
  /^(schema_migrations|ar_internal_metadata|_prisma_migrations|flyway_schema_history|django_migrations|alembic_version|knex_migrations(_lock)?|kysely_migration(_lock)?|__EFMigrationsHistory|__drizzle_migrations|SequelizeMeta|databasechangelog(lock)?|goose_db_version)$/i;

export interface Request {
  /** None for all. */
  tables: readonly string[];
  /** What the flags say. */
  choices: Partial<Choices>;
  secrets: SecretFlags;
  /** File names that another generator of this run will take. */
  reserved: readonly string[];
}

export interface Outcome extends Pick<Plan, 'models' | 'joins' | 'baseline' | 'usual'> {
  drafts: Draft[];
  /** The foreign keys that became methods. */
  lookups: string[];
}

function named(typed: string, { tables, leftOut }: Catalog): Table {
  const spelt = (name: string): string => pluralOf(modelName(name, () => true));
  const table =
    tables.find(({ name }) => name === typed) ??
    tables.find(({ name }) => snakeCase(name) === snakeCase(typed)) ??
    tables.find(({ name }) => spelt(name) === spelt(typed));
  if (table) return table;
  throw new Refusal(
    leftOut.has(typed)
      ? `${typed} cannot be used: ${leftOut.get(typed)}.`
      : `The database has no table ${typed}. ${suggest(
          typed,
          tables.map(({ name }) => name),
        )}`,
  );
}

/** Tables before views, so that they get the plain names. */
function draftAll(
  tables: readonly Table[],
  tree: Tree,
  earlier: Plan | undefined,
  reserved: readonly string[],
): Draft[] {
  const routes = tree.text(ROUTES) ?? '';
  const taken = new Set([
    ...reserved.flatMap((file) => [classify(file), pluralOf(file)]),
    ...(earlier?.models ?? []).flatMap(({ className, plural }) => [className, plural]),
    ...readModels(tree).map(({ className }) => className),
  ]);
  const isFree = (file: string): boolean =>
    !taken.has(classify(file)) &&
    !taken.has(pluralOf(file)) &&
    !tree.exists(`app/models/${file}.ts`) &&
    !tree.exists(`app/controllers/${pluralOf(file)}_controller.ts`) &&
    !new RegExp(`['"]/${pluralOf(file)}['"/]`).test(routes);
  return tables
    .toSorted((a, b) => Number(a.isView) - Number(b.isView))
    .map((table) => {
      const known = earlier?.models.find((model) => model.table === table.name);
      const file = known?.file ?? modelName(table.name, isFree);
      const draft = new Draft(table, file, known?.plural ?? pluralOf(file), known?.names);
      taken.add(draft.className).add(draft.plural);
      return draft;
    });
}

/** Adds to `catalog.leftOut` what it passes over. */
export function planModels(
  catalog: Catalog,
  tree: Tree,
  earlier: Plan | undefined,
  request: Request,
): Outcome {
  const migrated = migratedIn(tree, catalog);
  const wasPlanned = (name: string): boolean =>
    !!earlier &&
    (Object.hasOwn(earlier.joins, name) || earlier.models.some(({ table }) => table === name));
  const modelled = new Map(readModels(tree).map(({ table, className }) => [table, className]));
  const ours = new Set(migrated.flatMap(({ made }) => made));
  const asked = request.tables.map((typed) => named(typed, catalog));
  const chosen = catalog.tables.filter((table) => {
    const { name } = table;
    if (wasPlanned(name)) return true;
    if (asked.includes(table) && (modelled.has(name) || ours.has(name)))
      throw new Refusal(
        `${name} is the app's own table${modelled.has(name) ? `, of the model ${modelled.get(name)}. To give it pages, use the scaffold generator` : '. Leave it out'}.`,
      );
    if (asked.length > 0 || ours.has(name)) return asked.includes(table);
    if (modelled.has(name))
      catalog.leftOut.set(name, `it already has the model ${modelled.get(name)}`);
    else if (BOOKKEEPING.test(name))
      catalog.leftOut.set(
        name,
        "it is another program's list of migrations; to include it, name it in the command",
      );
    return !catalog.leftOut.has(name);
  });
  if (chosen.length === 0)
    throw new Refusal(
      `The database has no table to make a model of. Check that the URL names the right one.${[...catalog.leftOut].map(([name, reason]) => `\n  Left out: ${name}, since ${reason}.`).join('')}`,
    );

  decideSecrets(chosen, earlier, request.secrets);
  const all = draftAll(chosen, tree, earlier, request.reserved);
  const finder = (among: readonly Draft[]) => {
    const byName = new Map(
      among.flatMap((draft) => [[draft.table.name.toLowerCase(), draft] as const]),
    );
    return (name: string): Draft | undefined =>
      among.find(({ table }) => table.name === name) ?? byName.get(name.toLowerCase());
  };
  const referred = new Set(
    catalog.tables.flatMap(({ foreignKeys }) =>
      foreignKeys.map(({ table }) => table.toLowerCase()),
    ),
  );
  const [inAll, isModel] = [
    finder(all),
    (name: string) => earlier?.models.some(({ table }) => table === name),
  ];
  // Naming two tables is enough to have the links between them.
  const joins = catalog.tables
    .filter(
      ({ name }) =>
        !referred.has(name.toLowerCase()) &&
        !isModel(name) &&
        !modelled.has(name) &&
        !ours.has(name),
    )
    .flatMap((table) => joinIn(table, inAll) ?? []);
  const drafts = all.filter((draft) => !joins.some(({ table }) => table === draft.table));
  const find = finder(drafts);
  for (const draft of drafts) findReferences(draft, find);
  for (const draft of drafts) draft.nameFields();
  for (const draft of drafts) addInverses(draft);
  const owners = joins.map((join) => [
    join.table.name,
    addLinks(join, new Map(Object.entries(earlier?.joins ?? {})).get(join.table.name)),
  ]);
  const lookups = drafts.flatMap((draft) => addLookups(draft, find));

  const before: Choices = earlier?.usual ?? { access: 'public', isLocked: false };
  const usual = asked.length === 0 || !earlier ? { ...before, ...request.choices } : before;
  const models = drafts.map((draft) => {
    const { access, isLocked } =
      earlier?.models.find(({ table }) => table === draft.table.name) ?? usual;
    return planModel(draft, {
      access,
      isLocked,
      ...((asked.length === 0 || asked.includes(draft.table)) && request.choices),
    });
  });
  return {
    models,
    joins: Object.fromEntries(owners),
    baseline: planBaseline(catalog, migrated),
    usual,
    drafts,
    lookups,
  };
}
