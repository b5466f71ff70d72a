import type { Assigns } from '../core/actions/run.ts';
import { camelize, humanize, underscore } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';
import type { Attribute } from '../web/attributes.ts';
import { columnOf } from '../web/attributes.ts';
import {
  APPLICATION_CONTROLLER,
  fromApp,
  fromRuntime,
  importsCode,
  optionEntries,
} from '../web/code.ts';
import { LABELS } from '../web/field.ts';
import { modelImport } from '../web/models.ts';
import type { Scaffolder } from './flags.ts';
import { controllerOf, guardOf } from './protection.ts';
import type { Subject } from './subject.ts';

function searchColumns(
  typed: readonly string[],
  attributes: readonly Attribute[],
): string[] | undefined {
  const searchable = attributes
    .filter(({ type }) => !['references', 'attachment', 'boolean', 'datetime'].includes(type))
    .map(columnOf);
  const columns = typed.map(underscore);
  const unknown = columns.find((column) => !searchable.includes(column));
  if (unknown)
    throw new Refusal(
      `--search names ${unknown}, which is no field of text or numbers. ${suggest(unknown, searchable)}`,
    );
  return columns.length > 0 ? columns : undefined;
}

/** What the templates of a scaffold's controller and test are filled with. */
export function scaffoldAssigns(
  generator: Scaffolder,
  subject: Subject,
): Assigns & { path: string } {
  const { names, flags } = generator;
  const { model, attributes, labels, parent, reference } = subject;
  const parentKey = reference && columnOf(reference);
  const nesting = parent ? [parent.pluralPath.split('/').at(-1), `:${parentKey}`] : [];
  const guard = parent && guardOf(generator, parent);
  const isNamespaced = names.namespace.length > 0;
  const hasFixtures =
    guard?.protection !== 'unknown' && LABELS.every((label) => labels.includes(label));
  return {
    controller: controllerOf(model).name,
    path: `/${[...names.namespace, ...nesting, names.plural].join('/')}`,
    options: optionEntries({
      friendlyName: isNamespaced ? names.humanName : undefined,
      pluralName: isNamespaced ? humanize(names.plural) : undefined,
      perPage: flags.perPage.value,
      search: searchColumns(flags.search.value, attributes),
    }).concat(parent ? `parent: ${parent.className}` : []),
    imports: importsCode([
      APPLICATION_CONTROLLER,
      ...[model, parent ?? model].map(modelImport),
      ...(guard ? [fromApp(guard.name, guard.file), ...fromRuntime('filtersOf')] : []),
      ...fromRuntime('scaffold'),
    ]),
    guard: guard?.name,
    protection: guard?.protection,
    parentPath: guard?.firstPage,
    parentKey,
    fixtures: hasFixtures && `${camelize(names.singular)}Fixtures`,
    hasFields: attributes.some((each) => each !== reference),
  };
}
