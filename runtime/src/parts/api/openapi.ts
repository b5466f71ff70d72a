import { STATUS_CODES } from 'node:http';
import { loadModels } from '../../boot.ts';
import { admits, filtersFor, hasAction } from '../../http/filters.ts';
import { asUser } from '../../kernel/actor.ts';
import { SetupError, settings } from '../../kernel/settings.ts';
import { humanize } from '../../kernel/text.ts';
import { isModelClass } from '../../model/definition.ts';
import { findResource } from '../../scaffold/options.ts';
import type { Route, Router } from '../../server/routes.ts';
import { loadRoutes } from '../../server/server.ts';
import { contentSchema, zodSchema } from './content_schemas.ts';
import {
  asJson,
  Components,
  type OpenApi,
  type Operation,
  type Outline,
  objectOf,
  type Parameter,
  type Response,
} from './document.ts';
import { declaredActions, type Endpoint, endpointOf } from './endpoints.ts';
import { pathParameters } from './path_parameters.ts';
import { scaffoldOutline } from './scaffold_outlines.ts';

const FAILURES: Record<number, string> = {
  400: 'The request could not be read',
  401: 'It takes valid credentials',
  403: 'The user may not do this',
  404: 'There is no such record',
  409: 'The record has changed since it was read, or is in use',
  413: 'The body is too large',
  415: 'The body is of another type',
  422: 'The input is not valid',
  503: 'The database is busy; see Retry-After',
};

function endpointOutline(endpoint: Endpoint, action: string, components: Components): Outline {
  const { summary = humanize(action), description, params, query, body, answers } = endpoint;
  const parameters = (where: 'path' | 'query', schema: Endpoint['query']): Parameter[] => {
    const { properties = {}, required = [] } = schema ? zodSchema(schema, 'input', components) : {};
    return Object.entries(properties).map(([name, each]) => ({
      name,
      in: where,
      required: where === 'path' || required.includes(name),
      schema: each,
    }));
  };
  const responses = Object.entries(answers).map(([status, content]): [string, Response] => [
    status,
    {
      description: STATUS_CODES[status] ?? status,
      ...(content && { content: asJson(contentSchema(content, components)) }),
    },
  ]);
  return {
    summary,
    ...(description && { description }),
    parameters: [...parameters('path', params), ...parameters('query', query)],
    ...(body && {
      requestBody: { required: true, content: asJson(zodSchema(body, 'input', components)) },
    }),
    responses: Object.fromEntries(responses),
  };
}

function outlineOf(
  { controller, action, path }: Route,
  { mounts }: Router,
  components: Components,
): Outline | undefined {
  const endpoint = endpointOf(controller, action);
  if (endpoint) return endpointOutline(endpoint, action, components);
  for (const mount of controller.jsonOnly ? mounts : []) {
    const suffix = mount.resource?.suffix ?? '';
    const resource =
      mount.controller === controller &&
      path.startsWith(mount.path) &&
      findResource(controller, suffix);
    const own = mount.actions.find((each) => each + suffix === action);
    if (resource && own) return scaffoldOutline(resource, own, components);
  }
  return undefined;
}

/** What any such request can meet, beside the action's own answers. */
function failuresOf(
  { method, path }: Route,
  outline: Outline,
  mayAsk: boolean,
  components: Components,
): Record<string, Response> {
  const message = components.add('Failure', objectOf({ error: { type: 'string' } }));
  const messages = {
    type: 'object',
    additionalProperties: { type: 'array', items: { type: 'string' } },
  };
  const fields = () => components.add('InvalidInput', objectOf({ errors: messages }));
  const writes = method !== 'GET';
  const statuses = [
    400,
    ...(mayAsk ? [401] : []),
    403,
    ...(path.includes(':') ? [404] : []),
    ...(writes ? [409] : []),
    ...(outline.requestBody ? [413, 415] : []),
    ...(writes || outline.parameters.length > 0 ? [422] : []),
    503,
  ];
  const responses = statuses.map((status) => {
    const schema =
      status === 422 ? fields() : status === 409 ? { anyOf: [message, fields()] } : message;
    return [status, { description: FAILURES[status], content: asJson(schema) }];
  });
  return {
    ...Object.fromEntries(responses),
    default: { description: 'Any other failure, such as a 429 or a 500', content: asJson(message) },
  };
}

/** A controller names its ways to authenticate in a static `securitySchemes`, as OpenAPI has them. */
function schemesOf({ controller }: Route): Record<string, object> {
  return Object(Reflect.get(controller, 'securitySchemes'));
}

function operationOf(
  route: Route,
  outline: Outline,
  inPath: Parameter[],
  operationId: string,
  tag: string,
  components: Components,
): Operation {
  const { controller, action } = route;
  const ways = Object.keys(schemesOf(route)).map((name) => ({ [name]: [] }));
  const isOpen = asUser(undefined, () => admits(controller, action));
  const undeclared = inPath.filter(
    ({ name }) => !outline.parameters.some((each) => each.in === 'path' && each.name === name),
  );
  const mayAsk = ways.length > 0 || filtersFor(controller, action).length > 0;
  return {
    operationId,
    tags: [tag],
    ...outline,
    security: isOpen && ways.length > 0 ? [{}, ...ways] : ways,
    parameters: [...undeclared, ...outline.parameters],
    responses: { ...failuresOf(route, outline, mayAsk, components), ...outline.responses },
  };
}

/** The OpenAPI description of the routes: those of scaffolds that are `jsonOnly`, and each action that `endpoints` declares. */
export async function describeApi(
  info: Partial<OpenApi['info']> = {},
  given?: Router,
): Promise<OpenApi> {
  const router = given ?? (await loadRoutes());
  const models = Object.values(await loadModels()).filter(isModelClass);
  const components = new Components();
  const [paths, securitySchemes]: [OpenApi['paths'], Record<string, object>] = [{}, {}];
  const [ids, tags] = [new Set<string>(), new Set<string>()];
  for (const route of router.table) {
    const { method, controller, action } = route;
    const lacking = declaredActions(controller).find((each) => !hasAction(controller, each));
    if (lacking)
      throw new SetupError(
        `${controller.name} declares the endpoint "${lacking}", but has no such action.`,
      );
    const outline = outlineOf(route, router, components);
    if (!outline) continue;
    const subject = controller.name.replace(/^Api(?=[A-Z])|Controller$/g, '') || 'Api';
    const wanted = (action === 'index' ? 'list' : action) + subject;
    const hasTwin =
      method === 'PUT' &&
      router.table.some((other) => other.method === 'PATCH' && other.path === route.path);
    let id = hasTwin ? `${wanted}ByPut` : wanted;
    for (let number = 2; ids.has(id); number += 1) id = wanted + number;
    ids.add(id);
    tags.add(humanize(subject));
    Object.assign(securitySchemes, schemesOf(route));
    const inPath = pathParameters(route, router, models);
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = {
      ...paths[path],
      [method.toLowerCase()]: operationOf(
        route,
        outline,
        inPath,
        id,
        humanize(subject),
        components,
      ),
    };
  }
  return {
    openapi: '3.1.0',
    info: { title: settings.name, version: '1.0.0', ...info },
    servers: [{ url: process.env.APP_URL?.replace(/\/$/, '') || '/' }],
    tags: [...tags].map((name) => ({ name, description: `The actions on ${name.toLowerCase()}` })),
    paths,
    components: { schemas: components.schemas, securitySchemes },
  };
}
