import type { CallExpression, Node } from '@babel/types';
import {
  childrenOf,
  descendants,
  isFunction,
  keyOf,
  parseSource,
  stringOf,
} from '../core/syntax/source.ts';
import type { Tree } from '../core/tree/tree.ts';

// Mirrors the runtime's Router, which a generator cannot import.

export const ROUTES = 'config/routes.ts';

const VERBS = ['get', 'post', 'put', 'patch', 'delete'];
const RESOURCE_ROUTES = {
  list: ['get '],
  search: ['get /search'],
  new: ['get /new'],
  create: ['post '],
  show: ['get /:id'],
  edit: ['get /:id/edit'],
  update: VERBS.slice(1, -1).map((verb) => `${verb} /:id`),
  destroy: ['get /:id/destroy', 'post /:id/destroy', 'delete /:id'],
};

/** One call of a router's method, with the prefixes of the groups around it. */
export interface RouteCall {
  method: string;
  path: string;
  node: CallExpression;
}

export function routeCalls(root: Node, prefix = ''): RouteCall[] {
  const within = (start: string): RouteCall[] =>
    childrenOf(root).flatMap((child) => routeCalls(child, start));
  if (root.type !== 'CallExpression' || root.callee.type !== 'MemberExpression')
    return within(prefix);
  const { property } = root.callee;
  const path = stringOf(root.arguments[0]);
  if (property.type !== 'Identifier' || path === undefined) return within(prefix);
  const method = property.name;
  if (method === 'group') return within(prefix + path.replace(/\/$/, ''));
  if (method !== 'pages' && method !== 'forms')
    return [{ method, path: prefix + path, node: root }];
  return root.arguments.flatMap((page) => ({
    method,
    path: `${prefix}/${stringOf(page)}`,
    node: root,
  }));
}

/** The options in a call of `resources`. A function that adds more routes can stand in their place. */
export function optionsOf({ node }: RouteCall): Node | undefined {
  const [, , third] = node.arguments;
  return isFunction(third) ? undefined : third;
}

/** Whether a call of `resources` routes an action, going by its `only` and `except`. */
export function routesAction(call: RouteCall, action: string): boolean {
  const options = optionsOf(call);
  const names = (key: string): boolean | undefined => {
    const properties = options?.type === 'ObjectExpression' ? options.properties : [];
    const property = properties.find((each) => keyOf(each) === key);
    const words =
      property && descendants(property).map((each) => stringOf(each)?.replace('index', 'list'));
    return words && (words.includes(action) || (action === 'search' && words.includes('list')));
  };
  return (names('only') ?? true) && !names('except');
}

/** Parameters lose their names, since `/:id` and `/:slug` would clash. */
export function claims(
  method: string,
  typedPath: string,
  routes = (_action: string) => true,
): string[] {
  const path = typedPath.replace(/:\w+/g, ':id').replace(/(.)\/$/, '$1');
  if (method === 'pages') return claims('get', path);
  if (method === 'forms') return [...claims('get', path), ...claims('post', path)];
  if (method !== 'resources')
    return VERBS.includes(method) ? [`${method.toUpperCase()} ${path}`] : [];
  return Object.entries(RESOURCE_ROUTES)
    .flatMap(([action, requests]) => (routes(action) ? requests : []))
    .map((request) => request.replace(/^\w+ /, (verb) => verb.toUpperCase() + path));
}

export function claimsUnder(root: Node): [string, number | undefined][] {
  return routeCalls(root).flatMap((call) =>
    claims(call.method, call.path, (action) => routesAction(call, action)).map(
      (claim): [string, number | undefined] => [claim, call.node.loc?.start.line],
    ),
  );
}

/** The calls of `resources` that route a controller. */
export function resourcesOf(tree: Tree, controller: string): RouteCall[] {
  const { program } = parseSource(tree.text(ROUTES) ?? '', ROUTES).file;
  return routeCalls(program).filter(({ method, node }) => {
    const [, second] = node.arguments;
    return method === 'resources' && second?.type === 'Identifier' && second.name === controller;
  });
}
