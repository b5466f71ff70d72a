import type { Manifest } from '../../core/actions/manifest.ts';
import { listed, Refusal } from '../../core/words/refusal.ts';
import { type Column, columnName, fillerOf, withOptions } from '../../web/columns.ts';
import { type AppModel, modelFile, readModels } from '../../web/models.ts';
import { changesColumns, outdated } from '../../web/runtime.ts';
import type { Step } from '../../web/steps.ts';
import { addToTests, makeDistinct, refitTests } from '../edits/fixtures.ts';
import { askIfNeeded, forgetField, renameField } from '../edits/model.ts';
import type { Migrator } from '../flags.ts';
import { type Plan, Subject } from '../plan.ts';
import { inOrder } from './order.ts';
import { settleRenames } from './renames.ts';

async function confirmDrops(generator: Migrator, differences: readonly Step[]): Promise<void> {
  const { session, runFlags } = generator;
  const drops = differences.flatMap((step) => {
    if (step.kind === 'dropTable') return `the table ${step.table}`;
    return step.kind === 'removeColumns'
      ? step.columns.map((column) => `the column ${step.table}.${columnName(column)}`)
      : [];
  });
  if (drops.length === 0 || runFlags.force.value) return;
  const warning = `The migration drops these, with all that they hold:${listed(drops)}`;
  if (session.wants('pretend'))
    return generator.notice(`${warning}\nA real run needs a yes, or --force.`);
  if (
    session.terminal.interactive &&
    /^y(es)?$/i.test(await session.terminal.ask('drop', `${warning}\nGo on? (y/N)`))
  )
    return;
  throw new Refusal(`${warning}\nAdd --force if you mean that, or put them back in the models.`);
}

/** The rows that are there get the model's default, or else a filler. Without either, only the model can require a value. */
function fitted(generator: Migrator, step: Step): Step {
  const plain = (column: Column): Column => {
    if (column.type === 'sql')
      generator.notice(
        `${step.table}.${column.name} was made by SQL of your own. The way down makes it text, so look at that.`,
      );
    return column.type === 'sql' ? { ...column, type: 'text' } : column;
  };
  const filled = (column: Column): Column => {
    const { required, unique, fill = fillerOf(column) } = column.options;
    if (!required || (fill !== undefined && !unique))
      return withOptions(column, { fill: unique ? undefined : fill });
    generator.notice(
      `The rows that ${step.table} already has get no ${column.name}, so its column allows NULL. The model still requires it.`,
    );
    return withOptions(column, { required: 'in the model', fill: undefined });
  };
  const empty = (column: Column): Column =>
    withOptions(column, {
      fill: undefined,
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
    columns: step.columns.map(
      step.kind === 'addColumns' ? filled : step.kind === 'createTable' ? empty : plain,
    ),
  };
}

/** The user has changed the model. Its fixtures and generated tests follow. */
function follow(m: Manifest, subject: Subject, step: Step, renames: readonly Step[]): void {
  const fieldOf = (name: string) => {
    const attribute = subject.attribute(name);
    return attribute && subject.field(attribute);
  };
  if (step.kind === 'renameColumn') {
    const table = fieldOf(step.to)?.target?.table;
    const column = (name: string): Column =>
      table
        ? { name: name.replace(/_id$/, ''), type: 'references', table, options: {} }
        : { name, type: '', options: {} };
    renameField(m, subject, column(step.from), column(step.to));
  }
  if (step.kind === 'removeColumns')
    for (const column of step.columns) forgetField(m, subject, column);
  if (step.kind === 'addIndex') makeDistinct(m, subject, step.index.columns);
  for (const field of step.kind === 'addColumns'
    ? step.columns.map(({ name }) => fieldOf(name))
    : []) {
    // A sample might not pass the validations of a field that was written by hand, so only those that need one get it.
    if (field?.missingCode) addToTests(m, subject, field);
    if (field) askIfNeeded(m, subject, field);
  }
  const field = step.kind === 'changeColumn' ? fieldOf(step.to.name) : undefined;
  if (step.kind !== 'changeColumn' || !field) return;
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
  if (extra) throw new Refusal(`--auto takes all from the models. Leave out ${extra}.`);
  if (!changesColumns(tree)) throw outdated(generator, 'db:check');
  const { renames, differences } = await settleRenames(generator);
  if (renames.length + differences.length === 0)
    return void generator.notice(
      'The models and the migrations agree, so there is nothing to write.',
    );
  await confirmDrops(generator, differences);

  const steps = [...renames, ...inOrder(differences.map((step) => fitted(generator, step)))];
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
      }
    },
  };
}
