import type { Manifest } from '../../core/actions/manifest.ts';
import { listed, Refusal } from '../../core/words/refusal.ts';
import { readAssociations } from '../../web/fields/associations.ts';
import { type AppModel, modelFile, readModels } from '../../web/models/models.ts';
import { changesColumns, outdated } from '../../web/runtime.ts';
import { type Column, columnName, fillerOf, withOptions } from '../../web/schema/columns.ts';
import type { Step } from '../../web/schema/steps.ts';
import { withSourceTypes } from '../conversions.ts';
import {
  addToTests,
  fitTestsToOneOf,
  makeDistinct,
  refitTests,
  removeFromTests,
} from '../edits/fixtures.ts';
import { renameKeyInTests } from '../edits/link-keys.ts';
import { askIfNeeded, forgetField, renameField } from '../edits/model.ts';
import { oneOfNamed } from '../edits/one-of.ts';
import type { Migrator } from '../flags.ts';
import { type Plan, Subject } from '../plan.ts';
import type { Findings } from './differences.ts';
import { settleEnumValues } from './enum-values.ts';
import { inOrder } from './order.ts';
import { settleRenames } from './renames.ts';

/** The table that a reference led to, if it is to lead to another. */
function formerTarget(step: Step): string | undefined {
  if (step.kind !== 'changeColumn' || !step.to.table) return undefined;
  return step.from.table === step.to.table ? undefined : step.from.table;
}

/** A new key would be empty in each link that is there, and a key to another table would link other records. */
function refuseLostLinks(generator: Migrator, { differences, joinTables }: Findings): void {
  const { tree } = generator.project;
  const models = readModels(tree);
  const plainTables =
    joinTables ??
    models
      .flatMap((model) => readAssociations(tree, model).flatMap(({ through }) => through ?? []))
      .filter((through) => !models.some(({ table }) => table === through));
  const step = differences.find(
    (each) =>
      plainTables.includes(each.table) && (each.kind === 'addColumns' || formerTarget(each)),
  );
  if (!step) return;
  if (!joinTables) throw outdated(generator, `support for keeping the links in ${step.table}`);
  throw new Refusal(
    `The join table ${step.table} no longer matches its manyToMany: a foreign key is new, or points to another table.\nIf a table or a key was renamed, add --rename=OLD:NEW or --rename=${step.table}.OLD:NEW. If this is a different association, give it its own table with the through option.`,
  );
}

async function confirmDrops(generator: Migrator, differences: readonly Step[]): Promise<void> {
  const { session, runFlags } = generator;
  const drops = differences.flatMap((step) => {
    if (step.kind === 'dropTable') return `the table ${step.table}`;
    if (step.kind === 'changeColumn' && formerTarget(step))
      return `the links from ${step.table}.${columnName(step.to)} to ${step.from.table}, whose ids would be read as those of ${step.to.table}`;
    return step.kind === 'removeColumns'
      ? step.columns.map((column) => `the column ${step.table}.${columnName(column)}`)
      : [];
  });
  if (drops.length === 0 || runFlags.force.value) return;
  const warning = `The migration drops the following, and their data will be lost:${listed(drops)}`;
  if (session.wants('pretend'))
    return generator.notice(
      `${warning}\nWithout --pretend, you will have to confirm this or add --force.`,
    );
  if (
    session.terminal.interactive &&
    /^y(es)?$/i.test(await session.terminal.ask('drop', `${warning}\nGo on? (y/N)`))
  )
    return;
  throw new Refusal(`${warning}\nAdd --force to confirm, or put them back in the models.`);
}

/** The rows that are there get the model's default, or else a filler. Without either, only the model can require a value. */
function fitted(generator: Migrator, step: Step): Step {
  const plain = (column: Column): Column => {
    if (column.type === 'sql')
      generator.notice(
        `${step.table}.${column.name} was created by your own SQL. A rollback would restore it as a text column, so check the migration's down().`,
      );
    return column.type === 'sql' ? { ...column, type: 'text' } : column;
  };
  const filled = (column: Column): Column => {
    const { required, unique, sequence, fill = fillerOf(column) } = column.options;
    // The runtime gives the rows that are there their numbers and slugs.
    if (sequence || column.options.slugOf) return column;
    if (!required || (fill !== undefined && !unique))
      return withOptions(column, { fill: unique ? undefined : fill });
    generator.notice(
      `Existing rows in ${step.table} have no value for ${column.name}, so its column allows NULL. The model still requires it.`,
    );
    return withOptions(column, { required: 'in the model', fill: undefined });
  };
  const empty = (column: Column): Column =>
    withOptions(column, {
      fill: undefined,
      slugOf: undefined,
      slugWithin: undefined,
      ...(/^(created|updated)_at$/.test(column.name) && { required: true }),
    });
  if (step.kind === 'changeColumn')
    return {
      ...step,
      from: plain(step.from),
      to: withOptions(step.to, {
        fill: step.to.options.required ? step.to.options.fill : undefined,
      }),
    };
  if (!('columns' in step)) return step;
  return {
    ...step,
    columns: step.columns
      .map(step.kind === 'addColumns' ? filled : step.kind === 'createTable' ? empty : plain)
      .map((column) => ({ ...column, recordsValues: true })),
  };
}

/** The user has changed the model. Its fixtures and generated tests follow. */
function follow(m: Manifest, subject: Subject, step: Step, renames: readonly Step[]): void {
  const fieldOf = (name: string) => {
    const attribute = subject.attribute(subject.fieldStoredIn(name) ?? name);
    return attribute && subject.field(attribute);
  };
  if (step.kind === 'renameColumn') {
    const table = fieldOf(step.to)?.target?.table;
    const column = (name: string): Column =>
      table
        ? { name: name.replace(/_id$/, ''), type: 'references', table, options: {} }
        : { name, type: '', options: {} };
    // With the option `column`, a field keeps its name while its column gets another.
    const [from, to] = [column(step.from), column(subject.fieldStoredIn(step.to) ?? step.to)];
    if (!subject.hasField(from.name)) renameField(m, subject, from, to);
  }
  for (const column of step.kind === 'removeColumns' ? step.columns : [])
    if (!subject.hasField(column.name)) forgetField(m, subject, column);
  if (step.kind === 'setOneOf') {
    const oneOf = oneOfNamed(subject, step.name);
    if (oneOf) fitTestsToOneOf(m, subject, oneOf);
    else if (!subject.hasField(step.name)) removeFromTests(m, subject, step.name);
  }
  if (step.kind === 'addIndex') makeDistinct(m, subject, step.index.columns);
  for (const field of step.kind === 'addColumns' ? step.columns.map(columnName).map(fieldOf) : []) {
    // A sample might not pass the validations of a field that was written by hand, so only those that need one get it.
    if (field?.missingCode) addToTests(m, subject, field);
    if (field) askIfNeeded(m, subject, field);
  }
  const field = step.kind === 'changeColumn' ? fieldOf(columnName(step.to)) : undefined;
  if (step.kind !== 'changeColumn' || !field) return;
  // Values that the model takes from a constant cannot be read here.
  if (field.attribute.type === 'enum' && !field.attribute.values) return;
  const rename = renames.find(
    (each) => each.kind === 'renameColumn' && each.table === step.table && each.to === field.column,
  );
  const keepsType = step.from.type === step.to.type && step.from.table === step.to.table;
  refitTests(
    m,
    subject,
    field,
    keepsType,
    rename?.kind === 'renameColumn' ? [rename.from, rename.from.replace(/_id$/, '')] : [],
    step.to.options.replace,
  );
  if (keepsType && step.to.options.unique) makeDistinct(m, subject, [field.name]);
  if (!step.from.options.required) askIfNeeded(m, subject, field);
}

/** The migration that makes the tables match the models. Gives nothing, and says so, if they do. */
export async function planAuto(generator: Migrator): Promise<Plan | undefined> {
  const {
    rest,
    flags,
    project: { tree },
  } = generator;
  const extra = rest[0] ?? (flags.unique.value ? '--unique' : undefined);
  if (extra)
    throw new Refusal(`--auto works out every change from the models. Leave out ${extra}.`);
  if (!changesColumns(tree)) throw outdated(generator, 'db:check');
  if (generator.session.isMidRecipe)
    throw new Refusal(
      '--auto reads the app from disk, where the changes of earlier lines are not yet. Run it after the recipe.',
    );
  const { renames, ...findings } = await settleRenames(generator);
  refuseLostLinks(generator, findings);
  const differences = await settleEnumValues(generator, findings.differences, renames);
  if (renames.length + differences.length === 0)
    return void generator.notice(
      'The models and the migrations agree, so there is nothing to write.',
    );
  await confirmDrops(generator, differences);

  const steps = [
    ...renames,
    ...inOrder(differences.map((step) => fitted(generator, withSourceTypes(tree, step)))),
  ];
  const models = readModels(tree);
  const modelOf = (table: string): AppModel | undefined =>
    models.find((model) => model.table === table);
  return {
    steps,
    edit(m) {
      for (const step of steps) {
        const model = modelOf(step.table);
        if (model)
          follow(m, new Subject(generator, { table: step.table, model }, undefined), step, renames);
        if (model) m.needs(modelFile(model));
        else if (step.kind === 'renameColumn')
          renameKeyInTests(m, tree, step.table, step.from, step.to);
      }
    },
  };
}
