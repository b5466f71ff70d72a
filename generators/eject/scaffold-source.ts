import type { CallExpression, Node } from '@babel/types';
import { descendants, keyOf, parseSource, ShapeError, stringOf } from '../core/syntax/source.ts';
import type { Tree } from '../core/tree/tree.ts';
import { humanize } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { optionsOf, ROUTES, resourcesOf, routesAction } from '../layout/routes.ts';
import { servesOnlyJson } from '../web/access/filters.ts';
import { fieldFunction } from '../web/fields/attributes.ts';
import { type AppModel, findModel, readEditable, tableOption } from '../web/models/models.ts';
import { ClassSetup } from '../web/reading/class-setup.ts';
import type { Located } from '../web/reading/modules.ts';
import { type ShownField, shownFields } from './fields.ts';

/** What a controller's `scaffold()` call and its route say. */
export interface ScaffoldSource {
  controller: string;
  model: AppModel;
  parent: AppModel | undefined;
  shown: ShownField[];
  path: string;
  friendlyName: string;
  pluralName: string;
  perPage: number;
  search: string[] | undefined;
  filters: string[] | undefined;
  columns: string[] | undefined;
  /** The folder of views that it shares with others. */
  views: string | undefined;
  /** The folders of its base classes' views, nearest first. */
  baseFolders: string[];
  /** What it has from its concerns and base classes. */
  inherited: Located[];
  hasBulk: boolean;
  isApi: boolean;
  offers(action: string): boolean;
}

function nameOf(node: Node | undefined): string | undefined {
  if (node?.type === 'MemberExpression') return nameOf(node.property);
  return node?.type === 'Identifier' ? node.name : undefined;
}

function callsOf(root: Node, name: string): CallExpression[] {
  return descendants(root)
    .filter((node) => node.type === 'CallExpression')
    .filter(({ callee }) => nameOf(callee) === name);
}

/** Whether the options of a route are literals all the way down. */
function isPlain(node: Node): boolean {
  if (node.type === 'ObjectExpression')
    return node.properties.every((each) => each.type === 'ObjectProperty' && isPlain(each.value));
  if (node.type === 'ArrayExpression') return node.elements.every((each) => each && isPlain(each));
  return node.type === 'BooleanLiteral' || stringOf(node) !== undefined;
}

/** The fields that are written out in the call of `model()`, and of a type that an attribute can have. */
function knownFields(tree: Tree, model: AppModel): ShownField[] {
  return readEditable(tree, model).map((each) => ({
    name: each.name,
    maker: fieldFunction(each.type),
    target: each.target,
  }));
}

/** In an app with locales, a name is written `translatable('Widget')`. */
function labelOf(node: Node): string | undefined {
  const isMarked = node.type === 'CallExpression' && nameOf(node.callee) === 'translatable';
  return stringOf(isMarked ? node.arguments[0] : node);
}

function read(tree: Tree, file: string, isReplay: boolean): ScaffoldSource {
  // An update has to go on with code that the user has changed since it was ejected.
  const doubt = (problem: string): void => {
    if (!isReplay) throw new ShapeError(problem);
  };
  const { program } = parseSource(tree.text(file) ?? '', file).file;
  const owner = descendants(program)
    .filter((node) => node.type === 'ClassDeclaration')
    .find((node) => callsOf(node, 'scaffold').length > 0);
  const [call, another] = owner ? callsOf(owner, 'scaffold') : [];
  const [, modelName, options] = call?.arguments ?? [];
  const properties = options?.type === 'ObjectExpression' ? options.properties : [];
  const model = findModel(tree, nameOf(modelName) ?? 'none');
  if (!owner?.id || !model)
    throw new ShapeError('its class does not extend scaffold(Controller, Model) directly');
  if (another || properties.some((each) => keyOf(each) === 'suffix'))
    throw new ShapeError('it uses the suffix option, or calls scaffold() more than once');
  if (options && (options.type !== 'ObjectExpression' || !properties.every(keyOf)))
    throw new ShapeError('its options are not a plain object literal in the scaffold() call');

  const option = <T>(key: string, interpret: (node: Node) => T | undefined): T | undefined => {
    const property = properties.find((each) => keyOf(each) === key);
    const value = property?.type === 'ObjectProperty' ? interpret(property.value) : undefined;
    const problem = `its option ${key} is not a plain value`;
    if (property && value === undefined && key !== 'views') throw new ShapeError(problem);
    const given = property?.type === 'ObjectProperty' ? property.value : undefined;
    if ((given?.type === 'ArrayExpression' || key === 'views') && given && !isPlain(given))
      doubt(problem);
    return value;
  };
  const strings = (node: Node) =>
    node.type === 'ArrayExpression'
      ? node.elements.flatMap((each) => stringOf(each) ?? [])
      : undefined;
  const words = (node: Node) => strings(node)?.map((word) => word.replace('index', 'list'));
  const parent = option('parent', (node) => findModel(tree, nameOf(node) ?? 'none'));
  const [only, except, friendlyName] = [
    option('only', words),
    option('except', words),
    option('friendlyName', labelOf),
  ];

  const controller = owner.id.name;
  const [route, secondRoute] = resourcesOf(tree, controller);
  if (!route) throw new ShapeError(`${ROUTES} has no r.resources() for ${controller}`);
  const routeOptions = optionsOf(route);
  if (routeOptions && descendants(routeOptions).some((node) => keyOf(node) === 'param'))
    throw new ShapeError('its route sets the param option');
  if (secondRoute) doubt(`${ROUTES} routes it at two paths, and ejected code can link to only one`);
  if (routeOptions && !isPlain(routeOptions)) doubt("its route's options are not plain values");
  const setup = new ClassSetup(tree, file, controller);
  const isApi = servesOnlyJson(setup);
  const readOnly = tableOption(tree, model, 'readOnly');
  if (typeof readOnly === 'object') doubt("its model's option readOnly is not a plain value");
  const possible =
    tableOption(tree, model, 'key') === false
      ? ['list', 'search']
      : readOnly === true
        ? ['list', 'search', 'show']
        : undefined;
  const shown = (): ShownField[] => {
    try {
      return shownFields(tree, model);
    } catch (error) {
      if (!(error instanceof ShapeError) || !isReplay) throw error;
      return knownFields(tree, model);
    }
  };
  return {
    controller,
    isApi,
    model,
    parent,
    shown: shown(),
    path: route.path,
    friendlyName: friendlyName ?? humanize(model.className),
    pluralName:
      option('pluralName', labelOf) ?? (friendlyName ? `${friendlyName}s` : humanize(model.table)),
    perPage:
      option('perPage', (node) => (node.type === 'NumericLiteral' ? node.value : undefined)) ??
      (parent ? 50 : 10),
    search: option('search', strings),
    filters: option('filters', strings),
    columns: option('columns', strings),
    views: option('views', stringOf),
    baseFolders: setup.files
      .filter((path) => path !== file && path.endsWith('_controller.ts'))
      .map((path) => path.slice('app/controllers/'.length, -'_controller.ts'.length)),
    inherited: setup.inherited,
    hasBulk: callsOf(owner, 'bulk').length > 0,
    offers: (action) =>
      (only?.includes(action) ?? true) &&
      (possible?.includes(action) ?? true) &&
      !except?.includes(action) &&
      routesAction(route, action) &&
      !(isApi && ['new', 'edit'].includes(action)),
  };
}

export function readScaffold(tree: Tree, file: string, isReplay: boolean): ScaffoldSource {
  try {
    return read(tree, file, isReplay);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new Refusal(
      `${file} cannot be ejected: ${error.message}. Change that, or replace its actions and views by hand.`,
    );
  }
}
