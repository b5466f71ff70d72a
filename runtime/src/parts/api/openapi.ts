import { STATUS_CODES } from 'node:http';
import {
  appModels,
  appName,
  describeModel,
  describeRoutes,
  midSentence,
  type RouteInfo,
} from '../../extend.ts';
import { humanize, type Router, SetupError, withLocale } from '../../index.ts';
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
import { type Endpoint, endpointsOf } from './endpoints.ts';
import { typeSchema } from './model_schemas.ts';
import { listParameters, scaffoldOutline } from './scaffold_outlines.ts';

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
  { controller, action, scaffold }: RouteInfo,
  components: Components,
): Outline | undefined {
  const declared = endpointsOf(controller);
  const lacking = [...declared.keys()].find(
    (each) => typeof Reflect.get(Reflect.get(controller, 'prototype'), each) !== 'function',
  );
  if (lacking)
    throw new SetupError(
      `${controller.name} declares the endpoint "${lacking}", but has no such action. Add the method, or remove the entry from endpoints().`,
    );
  const endpoint = declared.get(action);
  if (endpoint) return endpointOutline(endpoint, action, components);
  if (!controller.jsonOnly || !scaffold) return undefined;
  if (!scaffold.added) return scaffoldOutline(scaffold, components);
  const { title, query, answer, guardedAs } = scaffold.added;
  const own = { summary: title, query, answers: { 200: answer } };
  const outline = endpointOutline(own, action, components);
  const ofList = guardedAs === 'index' ? listParameters(scaffold) : [];
  const narrowing = ofList.filter(({ name }) => /^(term$|filter\[)/.test(name));
  return { ...outline, parameters: [...outline.parameters, ...narrowing] };
}

/** An id that no scaffold explains could be any model's, so it is a number only if `allIdsAreNumbers`. */
function pathParameters({ parameters }: RouteInfo, allIdsAreNumbers: boolean): Parameter[] {
  return parameters.map(({ name, field }) => {
    const isNumber = allIdsAreNumbers && /(^|_)id$/.test(name);
    const likely = isNumber ? { type: 'integer', minimum: 1 } : { type: 'string' };
    return { name, in: 'path', required: true, schema: field ? typeSchema(field) : likely };
  });
}

/** What any such request can meet, beside the action's own answers. */
function failuresOf(
  { method, path }: RouteInfo,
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
function schemesOf({ controller }: RouteInfo): Record<string, object> {
  return Object(Reflect.get(controller, 'securitySchemes'));
}

function operationOf(
  route: RouteInfo,
  outline: Outline,
  inPath: Parameter[],
  operationId: string,
  tag: string,
  components: Components,
): Operation {
  const ways = Object.keys(schemesOf(route)).map((name) => ({ [name]: [] }));
  const undeclared = inPath.filter(
    ({ name }) => !outline.parameters.some((each) => each.in === 'path' && each.name === name),
  );
  const mayAsk = ways.length > 0 || route.filters.length > 0;
  return {
    operationId,
    tags: [tag],
    ...outline,
    security: ways.length > 0 && route.admitsVisitors() ? [{}, ...ways] : ways,
    parameters: [...undeclared, ...outline.parameters],
    responses: { ...failuresOf(route, outline, mayAsk, components), ...outline.responses },
  };
}

/**
 * Builds an OpenAPI 3.1 description of the app. It covers the scaffolds of `jsonOnly` controllers,
 * and every action that `endpoints` declares. It is in English, whatever the current language.
 *
 * `info` becomes the description's `info` object; by default the title is the app's name and the
 * version is 1.0.0. Pass a `router` to describe other routes than those of `config/routes.ts`.
 *
 * @example
 * ```ts
 * class ApiDocsController extends ApplicationController {
 *   async openapi() {
 *     return this.json(await describeApi({ title: 'Blog API', version: '2.0.0' }));
 *   }
 * }
 * ```
 */
export function describeApi(
  info: Partial<OpenApi['info']> = {},
  router?: Router,
): Promise<OpenApi> {
  return withLocale('en', () => documentOf(info, router));
}

async function documentOf(
  info: Partial<OpenApi['info']>,
  router: Router | undefined,
): Promise<OpenApi> {
  const routes = await describeRoutes(router);
  const allIdsAreNumbers = (await appModels()).every(
    (model) => describeModel(model).field('id')?.type === 'integer',
  );
  const components = new Components();
  const [paths, securitySchemes]: [OpenApi['paths'], Record<string, object>] = [{}, {}];
  const [ids, tags] = [new Set<string>(), new Set<string>()];
  for (const route of routes) {
    const { method, controller, action } = route;
    const outline = outlineOf(route, components);
    if (!outline) continue;
    const subject = controller.name.replace(/^Api(?=[A-Z])|Controller$/g, '') || 'Api';
    const wanted = (action === 'index' ? 'list' : action) + subject;
    const hasTwin =
      method === 'PUT' &&
      routes.some((other) => other.method === 'PATCH' && other.path === route.path);
    let id = hasTwin ? `${wanted}ByPut` : wanted;
    for (let number = 2; ids.has(id); number += 1) id = wanted + number;
    ids.add(id);
    tags.add(humanize(subject));
    Object.assign(securitySchemes, schemesOf(route));
    const inPath = pathParameters(route, allIdsAreNumbers);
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
    info: { title: appName(), version: '1.0.0', ...info },
    servers: [{ url: process.env.APP_URL?.replace(/\/$/, '') || '/' }],
    tags: [...tags].map((name) => ({ name, description: `The actions on ${midSentence(name)}` })),
    paths,
    components: { schemas: components.schemas, securitySchemes },
  };
}
