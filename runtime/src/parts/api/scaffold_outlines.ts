import { criteriaOf, narrowingParameter } from '../../lists/criteria.ts';
import { definitionOf, targetOf } from '../../model/definition.ts';
import type { Resource } from '../../scaffold/options.ts';
import {
  asJson,
  type Components,
  type Contents,
  type Outline,
  objectOf,
  type Parameter,
  type Response,
} from './document.ts';
import { inputSchema, isNeverAllowed, recordSchema, valueSchema } from './model_schemas.ts';

const IF_MATCH: Parameter = {
  name: 'If-Match',
  in: 'header',
  description: 'The ETag that was read. If the record has changed since, the answer is 409.',
  schema: { type: 'string' },
};

function filterParameters({ model, filters, parentKey }: Resource): Parameter[] {
  const definition = definitionOf(model);
  return criteriaOf(model, filters).flatMap(({ field, key, tests }) => {
    const value = valueSchema(
      definition.columns.get(key) ??
        definitionOf(targetOf(definition.association(field))).column('id'),
    );
    return (key === parentKey || isNeverAllowed(definition, 'read', field) ? [] : tests).map(
      (test): Parameter => ({
        name: narrowingParameter(key, test),
        in: 'query',
        schema: test === 'empty' ? { type: 'boolean' } : value,
      }),
    );
  });
}

function listParameters(resource: Resource): Parameter[] {
  const { model, perPage } = resource;
  const definition = definitionOf(model);
  const sorts = definition.listed.filter(
    (name) => !definition.links.has(name) && !isNeverAllowed(definition, 'read', name),
  );
  return [
    {
      name: 'page',
      in: 'query',
      description: `${perPage} records to a page.`,
      schema: { type: 'integer', minimum: 1, default: 1 },
    },
    { name: 'sort', in: 'query', schema: { type: 'string', enum: sorts } },
    {
      name: 'direction',
      in: 'query',
      schema: { type: 'string', enum: ['asc', 'desc'], default: 'asc' },
    },
    {
      name: 'term',
      in: 'query',
      description: 'Text to search for.',
      schema: { type: 'string', maxLength: 200 },
    },
    ...filterParameters(resource),
  ];
}

function bodyOf(
  { model, parentKey }: Resource,
  isNew: boolean,
  components: Components,
): Outline['requestBody'] {
  const definition = definitionOf(model);
  const fields = definition.shown.filter(
    (name) => !definition.owners.has(name) && definition.columnName(name) !== parentKey,
  );
  const named = (hasFiles: boolean) =>
    components.add(
      `${model.name}${isNew ? 'Create' : 'Update'}${hasFiles ? 'Form' : ''}`,
      inputSchema(model, fields, { isNew, hasFiles }),
    );
  const needsFile =
    isNew && definition.attachments.some((name) => definition.column(name).options.required);
  const content: Contents = needsFile ? {} : asJson(named(false));
  if (definition.attachments.length > 0) content['multipart/form-data'] = { schema: named(true) };
  return { required: true, content };
}

/** Nothing, for an action that is not the macro's. */
export function scaffoldOutline(
  resource: Resource,
  action: string,
  components: Components,
): Outline | undefined {
  const { attachments } = definitionOf(resource.model);
  const [one, many] = [resource.friendlyName.toLowerCase(), resource.pluralName.toLowerCase()];
  const record = () => recordSchema(resource.model, components, true);
  const answer = (): Response => ({
    description: `The ${one}`,
    headers: { ETag: { description: 'Its version, for If-Match.', schema: { type: 'string' } } },
    content: asJson(record()),
  });
  switch (action) {
    case 'index':
    case 'list': {
      const count = { type: 'integer', minimum: 1 };
      const page = objectOf({
        records: { type: 'array', items: record() },
        page: count,
        pages: count,
      });
      return {
        summary: `List ${many}`,
        parameters: listParameters(resource),
        responses: { 200: { description: `A page of ${many}`, content: asJson(page) } },
      };
    }
    case 'show':
      return { summary: `Read one ${one}`, parameters: [], responses: { 200: answer() } };
    case 'create':
      return {
        summary: `Create one ${one}`,
        parameters: [],
        requestBody: bodyOf(resource, true, components),
        responses: { 201: answer() },
      };
    case 'update':
      return {
        summary: `Change one ${one}`,
        description: 'What is left out stays as it is.',
        parameters: [IF_MATCH],
        requestBody: bodyOf(resource, false, components),
        responses: { 200: answer() },
      };
    case 'destroy':
      return {
        summary: `Destroy one ${one}`,
        parameters: [IF_MATCH],
        responses: { 204: { description: 'It is gone' } },
      };
    case 'download': {
      const content = { '*/*': { schema: { type: 'string', format: 'binary' } } };
      return attachments.length === 0
        ? undefined
        : {
            summary: `Download a file of one ${one}`,
            parameters: [
              {
                name: 'field',
                in: 'path',
                required: true,
                schema: { type: 'string', enum: attachments },
              },
            ],
            responses: {
              200: { description: 'The file', content },
              206: { description: 'The part that Range asked for', content },
              304: { description: 'It is as If-None-Match says' },
            },
          };
    }
    default:
      return undefined;
  }
}
