import type { CallExpression, Node } from '@babel/types';
import { descendants, keyOf, parseSource, ShapeError, stringOf } from '../core/syntax/source.ts';
import type { Tree } from '../core/tree/tree.ts';
import { humanize } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { ROUTES, resourcesOf, routesAction } from '../layout/routes.ts';
import { type AppModel, findModel, modelFile } from '../web/models/models.ts';

/** What a controller's `scaffold()` call and its route say. */
export interface ScaffoldSource {
  controller: string;
  model: AppModel;
  parent: AppModel | undefined;
  path: string;
  friendlyName: string;
  pluralName: string;
  perPage: number;
  search: string[] | undefined;
  filters: string[] | undefined;
  columns: string[] | undefined;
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

function read(tree: Tree, file: string): ScaffoldSource {
  const { program } = parseSource(tree.text(file) ?? '', file).file;
  const owner = descendants(program)
    .filter((node) => node.type === 'ClassDeclaration')
    .find((node) => callsOf(node, 'scaffold').length > 0);
  const [call, another] = owner ? callsOf(owner, 'scaffold') : [];
  const [base, modelName, options] = call?.arguments ?? [];
  const properties = options?.type === 'ObjectExpression' ? options.properties : [];
  const model = findModel(tree, nameOf(modelName) ?? 'none');
  if (!owner?.id || !model)
    throw new ShapeError('its class does not extend scaffold(Controller, Model) directly');
  if (another || properties.some((each) => keyOf(each) === 'suffix'))
    throw new ShapeError('it uses suffix');
  if (options && (options.type !== 'ObjectExpression' || !properties.every(keyOf)))
    throw new ShapeError('its options are not written out in the call');

  const option = <T>(key: string, interpret: (node: Node) => T | undefined): T | undefined => {
    const property = properties.find((each) => keyOf(each) === key);
    const value = property?.type === 'ObjectProperty' ? interpret(property.value) : undefined;
    if (property && value === undefined)
      throw new ShapeError(`its option ${key} is not a plain value`);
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
    option('friendlyName', stringOf),
  ];

  const controller = owner.id.name;
  const route = resourcesOf(tree, controller);
  if (!route) throw new ShapeError(`${ROUTES} has no r.resources() for ${controller}`);
  if (
    route.node.arguments
      .flatMap((each) => descendants(each))
      .some((node) => keyOf(node) === 'param')
  )
    throw new ShapeError('its route has a param of its own');
  const isApi = nameOf(base) === 'ApiController';
  const fit = /\{[^{}]*\bexisting: true[^{}]*\}/.exec(tree.text(modelFile(model)) ?? '')?.[0] ?? '';
  const possible = fit.includes('key: false')
    ? ['list', 'search']
    : fit.includes('readOnly: true')
      ? ['list', 'search', 'show']
      : undefined;
  return {
    controller,
    isApi,
    model,
    parent,
    path: route.path,
    friendlyName: friendlyName ?? humanize(model.className),
    pluralName:
      option('pluralName', stringOf) ?? (friendlyName ? `${friendlyName}s` : humanize(model.table)),
    perPage:
      option('perPage', (node) => (node.type === 'NumericLiteral' ? node.value : undefined)) ??
      (parent ? 50 : 10),
    search: option('search', strings),
    filters: option('filters', strings),
    columns: option('columns', strings),
    hasBulk: callsOf(owner, 'bulk').length > 0,
    offers: (action) =>
      (only?.includes(action) ?? true) &&
      (possible?.includes(action) ?? true) &&
      !except?.includes(action) &&
      routesAction(route, action) &&
      !(isApi && ['new', 'edit'].includes(action)),
  };
}

export function readScaffold(tree: Tree, file: string): ScaffoldSource {
  try {
    return read(tree, file);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new Refusal(
      `${file} cannot be ejected: ${error.message}. Change that, or replace its actions and views by hand.`,
    );
  }
}
