import type { Assigns } from '../core/actions/run.ts';
import { humanize, underscore } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';
import type { Access } from '../web/access/flags.ts';
import {
  APPLICATION_CONTROLLER,
  fromApp,
  fromRuntime,
  importsCode,
  optionEntries,
} from '../web/code.ts';
import type { Attribute } from '../web/fields/attributes.ts';
import { columnOf, isSearchable } from '../web/fields/attributes.ts';
import { firstId, modelImport } from '../web/models/models.ts';
import { API_CONTROLLER } from '../web/parts/api.ts';
import { needRuntime } from '../web/runtime.ts';
import type { Scaffolder } from './flags.ts';
import { controllerOf, type Guard } from './protection.ts';
import type { Subject } from './subject.ts';
import { teamAssigns, teamOf } from './team.ts';
import { testAssigns } from './tests.ts';

function searchColumns(
  { flags, replays }: Scaffolder,
  attributes: readonly Attribute[],
): string[] | undefined {
  const searchable = attributes.filter(isSearchable).map(columnOf);
  const columns = flags.search.value.map(underscore);
  const unknown = columns.find((column) => !searchable.includes(column));
  // A migration may have renamed it since, in the controller too.
  if (unknown && !replays)
    throw new Refusal(
      `--search names ${unknown}, which is not a text or number field. ${suggest(unknown, searchable)}`,
    );
  return columns.length > 0 ? columns : undefined;
}

function listedFields(
  generator: Scaffolder,
  flag: 'filters' | 'columns',
  attributes: readonly Attribute[],
): string[] | undefined {
  const { flags, replays } = generator;
  const known = [
    ...attributes.flatMap(({ name, oneOf }) => [name, ...(oneOf ? [oneOf.name] : [])]),
    'id',
    'created_at',
    'updated_at',
  ];
  const fields = flags[flag].value
    .map(underscore)
    .map((typed) => attributes.find((each) => columnOf(each) === typed)?.name ?? typed);
  const unknown = fields.find((name) => !known.includes(name));
  if (unknown && !replays)
    throw new Refusal(
      `--${flag} names ${unknown}, which is not a field of the model. ${suggest(unknown, known)}`,
    );
  if (fields.length === 0) return undefined;
  needRuntime(generator, '0.1.0', 'SelectCell');
  return fields;
}

/** What the templates of a scaffold's controller and test are filled with. */
export function scaffoldAssigns(
  generator: Scaffolder,
  subject: Subject,
  access: Access,
  guard: Guard | undefined,
): Assigns & { path: string; parentKey: string | undefined } {
  const { names, flags } = generator;
  const { model, attributes, parent, reference } = subject;
  const parentKey = reference && columnOf(reference);
  if (guard) needRuntime(generator, '0.1.0', 'filtersOf');
  const isApi = flags.api.value;
  const base = isApi ? API_CONTROLLER : APPLICATION_CONTROLLER;
  const isNamespaced = names.namespace.length > 0;
  const team = access === 'team' ? teamOf(generator) : undefined;
  const parentId = parent && firstId(generator.project.tree, parent);
  const pathWith = (teamId: string, id: string | undefined): string =>
    [
      ...(isApi ? ['/api'] : ['']),
      ...(team ? [team.pluralPath, teamId] : []),
      ...names.namespace,
      ...(parent ? [parent.pluralPath.split('/').at(-1), id] : []),
      names.plural,
    ].join('/');
  return {
    controller: controllerOf(model, isApi).name,
    base: base.name,
    isApi,
    path: pathWith(`:${team?.name}_id`, `:${parentKey}`),
    testPath: pathWith('1', parentId),
    team: team && teamAssigns(team),
    options: optionEntries({
      friendlyName: isNamespaced ? names.humanName : undefined,
      pluralName: isNamespaced ? humanize(names.plural) : undefined,
      perPage: flags.perPage.value,
      search: searchColumns(generator, attributes),
      filters: listedFields(generator, 'filters', attributes),
      columns: listedFields(generator, 'columns', attributes),
    }).concat(parent ? `parent: ${parent.className}` : []),
    imports: importsCode([
      base,
      ...[model, parent ?? model].map(modelImport),
      ...(guard ? [fromApp(guard.name, guard.file), ...fromRuntime('filtersOf')] : []),
      ...fromRuntime('scaffold'),
    ]),
    guard: guard?.name,
    parentKey,
    parentId,
    ...testAssigns(generator, subject, access, guard),
  };
}
