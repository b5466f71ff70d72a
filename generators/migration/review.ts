import type { Run } from '../core/actions/run.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { readAssociations } from '../web/fields/associations.ts';
import { type AppModel, modelFile, readModels } from '../web/models/models.ts';
import { refreshEjected } from '../web/pages/ejected.ts';
import { columnName } from '../web/schema/columns.ts';
import type { Step } from '../web/schema/steps.ts';
import { lostValuesOf } from './auto/enum-values.ts';
import { linksThrough } from './edits/link-keys.ts';
import { fieldListsWithout, possibleUses, sureUses } from './field-users.ts';
import type { Migrator } from './flags.ts';
import { Subject } from './plan.ts';

function reviewStep(
  generator: Migrator,
  run: Run,
  step: Step,
  model: AppModel,
  models: readonly AppModel[],
): void {
  const { tree } = run;
  const mention = (names: string[], advice: string): void => {
    const lines = possibleUses(model, names, run);
    if (lines.length > 0)
      generator.notice(`These lines may still use ${names[0]}. ${advice}:${listed(lines)}`);
  };
  const subject = new Subject(generator, { table: model.table, model }, undefined);
  for (const value of step.kind === 'changeColumn' ? lostValuesOf(step) : [])
    if (/^\w+$/.test(value)) mention([value], 'The enum no longer has that value');
  if (step.kind === 'renameColumn' && !subject.hasField(step.from.replace(/_id$/, '')))
    mention(
      [...new Set([step.from.replace(/_id$/, ''), step.from])],
      `Change them to ${subject.fieldStoredIn(step.to) ?? step.to.replace(/_id$/, '')}`,
    );
  if (step.kind === 'addColumns') {
    const names = step.columns
      .map(({ name }) => name)
      .filter((name) => name !== generator.flags.owner.value)
      .map((name) => subject.attribute(name)?.oneOf?.name ?? name)
      .filter((name, index, all) => all.indexOf(name) === index);
    const lists = names.length > 0 ? fieldListsWithout(model, names, tree) : [];
    if (lists.length > 0)
      generator.notice(
        `These places list the fields of ${model.className} one by one. Add ${names.join(' and ')} where needed, and to the model's access rules if it has any:${listed(lists)}`,
      );
  }
  for (const column of step.kind === 'removeColumns' ? step.columns : []) {
    const names = [...new Set([column.name, columnName(column)])];
    const parent = models.find(({ table }) => table === column.table)?.className;
    // With --auto the field has gone already, and the migration makes nothing worse.
    const lines =
      generator.runFlags.force.value || generator.flags.auto.value
        ? []
        : sureUses(model, names, parent, tree);
    if (lines.length > 0)
      throw new Refusal(
        `These lines still use ${column.name}:${listed(lines)}\nChange them first, or add --force to go on.`,
      );
    mention(names, 'Check each one');
  }
}

/** A manyToMany's ids are named after its second key. */
function reviewLinkKey(
  generator: Migrator,
  run: Run,
  { table, from, to }: Extract<Step, { kind: 'renameColumn' }>,
): void {
  const lines = linksThrough(run.tree, table).flatMap(({ model, link }) =>
    link.keys[1] === to && !link.isInverse ? possibleUses(model, [`${from}s`], run) : [],
  );
  if (lines.length > 0)
    generator.notice(`These lines may still use ${from}s. Change them to ${to}s:${listed(lines)}`);
}

/** Once the models have changed: brings ejected code in line, and names the code that is left behind. */
export async function review(
  generator: Migrator,
  run: Run,
  steps: readonly Step[],
  named: string | undefined,
): Promise<void> {
  const models = readModels(run.tree);
  const changed = models.filter(
    (model) =>
      model.table === named ||
      steps.some(
        (step) =>
          step.table === model.table ||
          readAssociations(run.tree, model).some(({ through }) => through === step.table),
      ),
  );
  await refreshEjected(changed.map(modelFile), generator, run);
  for (const step of steps) {
    const model = changed.find(({ table }) => table === step.table);
    if (model) reviewStep(generator, run, step, model, models);
    if (step.kind === 'renameColumn') reviewLinkKey(generator, run, step);
  }
}
