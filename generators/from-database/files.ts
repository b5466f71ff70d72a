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
import { addToNavigation } from '../web/pages/navigation.ts';
import { snakeCase } from './plan/naming.ts';
import type { PlannedModel } from './plan/plan.ts';

const TABLE_LINKS = 'app/views/shared/table_links.tsx';
/** More links than this would crowd the layout's file. */
const MOST_IN_LAYOUT = 6;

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

function linkCode(model: PlannedModel): string {
  const title = titleOf(model);
  return `<NavLink href="/${model.plural}">${/[{}<>&]/.test(title) ? `{${literal(title)}}` : title}</NavLink>`;
}

/** Puts every table and view into the navigation: a few tables straight into the layout, and the rest through a component. */
export function addTableLinks(m: Manifest, models: readonly PlannedModel[]): void {
  const keyed = models.filter(({ hasKey }) => hasKey);
  const inLayout = keyed.length <= MOST_IN_LAYOUT ? keyed : [];
  for (const model of inLayout) addToNavigation(m, linkCode(model), fromRuntime('NavLink'));
  const links = models
    .filter((model) => !inLayout.includes(model))
    .sort((a, b) => titleOf(a).localeCompare(titleOf(b), 'en', { numeric: true }))
    .map(linkCode);
  if (links.length === 0) return;
  m.template('table_links.tsx', TABLE_LINKS, { assigns: { links } });
  addToNavigation(m, '<TableLinks />', [fromApp('TableLinks', TABLE_LINKS)]);
}
