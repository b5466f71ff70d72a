import type { Manifest } from '../core/actions/manifest.ts';
import { classify, humanize } from '../core/words/inflection.ts';
import { literal } from '../core/words/literal.ts';
import { guardFor } from '../web/access/guards.ts';
import {
  APPLICATION_CONTROLLER,
  fromApp,
  fromRuntime,
  importsCode,
  optionEntries,
} from '../web/code.ts';
import { FIELDS } from '../web/models/models.ts';
import { snakeCase } from './plan/naming.ts';
import type { PlannedModel } from './plan/plan.ts';

/** The table's own name, where the model's has lost it. */
function ownTitle({ table }: PlannedModel): string | undefined {
  return /[^\P{L}\p{Script=Latin}]/u.test(table) ? table : undefined;
}

export function titleOf(model: PlannedModel): string {
  return ownTitle(model) ?? humanize((model.isView && snakeCase(model.table)) || model.plural);
}

/** A table's model, controller, test and route. */
export function addTable(m: Manifest, model: PlannedModel): void {
  const { table, className, file, plural, access } = model;
  const [controller, controllerFile] = [
    `${classify(plural)}Controller`,
    `app/controllers/${plural}_controller.ts`,
  ];
  const guard = guardFor(access);
  const assigns = {
    sample: undefined,
    ...model,
    controller,
    guard: guard?.name,
    title: titleOf(model),
    literal,
  };
  m.template('model.ts', `app/models/${file}.ts`, {
    assigns: { ...assigns, imports: importsCode(model.imports) },
    items: FIELDS,
  });
  const imports = [
    APPLICATION_CONTROLLER,
    fromApp(className, `app/models/${file}.ts`),
    ...(guard ? [fromApp(guard.name, guard.file)] : []),
    ...fromRuntime('scaffold'),
    { name: 'csv', from: '#railsish/csv' },
  ];
  const options = optionEntries({
    friendlyName: ownTitle(model),
    pluralName: table === plural ? undefined : titleOf(model),
    except: model.isWritable && !model.canCreate ? ['new', 'create'] : undefined,
  });
  m.template('controller.ts', controllerFile, {
    assigns: { ...assigns, options, imports: importsCode(imports) },
  });
  m.template('functional_test.ts', `test/functional/${plural}_controller_test.ts`, { assigns });
  m.route(`r.resources('/${plural}', ${controller});`, [fromApp(controller, controllerFile)]);
  if (guard) m.needs(guard.file);
}
