import { type FieldInfo, midSentence, type ScaffoldInfo } from '../../extend.ts';
import {
  asJson,
  type Components,
  type Contents,
  type Outline,
  objectOf,
  type Parameter,
  type Response,
} from './document.ts';
import { downloadParameters } from './file_schemas.ts';
import { inputSchema, recordSchema, rowsInputSchemas, valueSchema } from './model_schemas.ts';

const IF_MATCH: Parameter = {
  name: 'If-Match',
  in: 'header',
  description: 'The ETag that was read. If the record has changed since, the answer is 409.',
  schema: { type: 'string' },
};

function mayBeRead(field: FieldInfo): boolean {
  return field.permission('read') !== 'never';
}

export function listParameters({ perPage, sortFields, listFilters }: ScaffoldInfo): Parameter[] {
  const sorts = sortFields.filter(mayBeRead).map(({ name }) => name);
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
    ...listFilters
      .filter(({ field }) => mayBeRead(field))
      .map(
        ({ parameter, field, test }): Parameter => ({
          name: parameter,
          in: 'query',
          schema: test === 'empty' ? { type: 'boolean' } : valueSchema(field),
        }),
      ),
  ];
}

function bodyOf(
  { model, fields }: ScaffoldInfo,
  isNew: boolean,
  components: Components,
): Outline['requestBody'] {
  const attachments = fields.filter(({ type }) => type === 'attachment');
  const named = (hasFiles: boolean) =>
    components.add(
      `${model.name}${isNew ? 'Create' : 'Update'}${hasFiles ? 'Form' : ''}`,
      inputSchema(fields, { isNew, hasFiles }, hasFiles ? {} : rowsInputSchemas(model, isNew)),
    );
  const needsFile = isNew && attachments.some(({ isRequired }) => isRequired);
  const content: Contents = needsFile ? {} : asJson(named(false));
  if (attachments.length > 0) content['multipart/form-data'] = { schema: named(true) };
  return { required: true, content };
}

/** Gives nothing for an action that has no JSON. */
export function scaffoldOutline(
  scaffold: ScaffoldInfo & { action: string; label?: string },
  components: Components,
): Outline | undefined {
  const attachments = scaffold.fields
    .filter(({ type }) => type === 'attachment')
    .map(({ name }) => name);
  const [one, many] = [midSentence(scaffold.friendlyName), midSentence(scaffold.pluralName)];
  const record = () => recordSchema(scaffold.model, components, true);
  const answer = (): Response => ({
    description: `The ${one}`,
    headers: { ETag: { description: 'Its version, for If-Match.', schema: { type: 'string' } } },
    content: asJson(record()),
  });
  if (scaffold.label)
    return {
      summary: scaffold.label,
      description: `An action on one ${one}. If it is not possible for the ${one} as it is now, the answer is 409.`,
      parameters: [IF_MATCH],
      responses: {
        200: answer(),
        204: { description: `It is done, and the ${one} is gone or hidden from the user` },
      },
    };
  switch (scaffold.action) {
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
        parameters: listParameters(scaffold),
        responses: { 200: { description: `A page of ${many}`, content: asJson(page) } },
      };
    }
    case 'show':
      return { summary: `Read one ${one}`, parameters: [], responses: { 200: answer() } };
    case 'create':
      return {
        summary: `Create one ${one}`,
        parameters: [],
        requestBody: bodyOf(scaffold, true, components),
        responses: { 201: answer() },
      };
    case 'update':
      return {
        summary: `Change one ${one}`,
        description: 'What is left out stays as it is.',
        parameters: [IF_MATCH],
        requestBody: bodyOf(scaffold, false, components),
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
              ...downloadParameters(scaffold.fields),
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
