/** @jsxRuntime automatic @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact';
import { PageHeader } from '../../index.ts';
import type { Contents, OpenApi, Operation, Schema } from './document.ts';

// The description as a page, with no script and nothing from another host.

const NOTES = ['format', 'minLength', 'maxLength', 'minimum', 'maximum', 'pattern', 'default'];

function notesOn(schema: Schema): string {
  const isTelling = (key: string): boolean =>
    schema[key] !== undefined &&
    Math.abs(Number(schema[key])) !== Number.MAX_SAFE_INTEGER &&
    !(key === 'pattern' && schema.format);
  return [schema.description, ...NOTES.filter(isTelling).map((key) => `${key} ${schema[key]}`)]
    .filter(Boolean)
    .join(', ');
}

/** As TypeScript would write it. */
function typeOf(schema: Schema, indent = ''): ComponentChildren {
  const either = (parts: ComponentChildren[]): ComponentChildren =>
    parts.flatMap((part, index) => [index > 0 && ' | ', part]);
  const name = schema.$ref?.replace(/^.*\//, '');
  const choices = schema.anyOf ?? schema.oneOf;
  if (name) return <a href={`#schema-${name}`}>{name}</a>;
  if (schema.enum) return either(schema.enum.map((value) => JSON.stringify(value)));
  if (choices) return either(choices.map((each) => typeOf(each, indent)));
  return either(
    [schema.type ?? 'any'].flat().map((type) => {
      if (type === 'array') return [typeOf(schema.items ?? {}, indent), '[]'];
      if (type !== 'object' || !schema.properties) return type;
      const lines = Object.entries(schema.properties).map(([key, each]) => [
        `${indent}  ${key}${schema.required?.includes(key) ? '' : '?'}: `,
        typeOf(each, `${indent}  `),
        notesOn(each) && `  // ${notesOn(each)}`,
        '\n',
      ]);
      return ['{\n', lines, `${indent}}`];
    }),
  );
}

function Bodies({ content = {} }: { content: Contents | undefined }): ComponentChildren {
  return Object.entries(content).map(([type, { schema }]) => (
    <pre key={type}>
      {type !== 'application/json' && `${type}: `}
      {typeOf(schema)}
    </pre>
  ));
}

function OperationView({ request, operation }: { request: string; operation: Operation }): VNode {
  const { summary, description, security, parameters, requestBody, responses } = operation;
  const needsCredentials =
    security.length > 0 && security.every((way) => Object.keys(way).length > 0);
  return (
    <details class="card operation">
      <summary>
        <code>{request}</code> {summary}{' '}
        {needsCredentials && <span class="badge choice">Needs credentials</span>}
      </summary>
      {description && <p>{description}</p>}
      <dl class="details">
        {parameters.map(({ name, in: where, required, description: note, schema }) => (
          <div key={`${where} ${name}`}>
            <dt>{`${name} (${where}${required ? '' : ', optional'})`}</dt>
            <dd>
              <code>{typeOf(schema)}</code> {note ?? notesOn(schema)}
            </dd>
          </div>
        ))}
        {requestBody && (
          <div>
            <dt>Body</dt>
            <dd>
              <Bodies content={requestBody.content} />
            </dd>
          </div>
        )}
        {Object.entries(responses).map(([status, response]) => (
          <div key={status}>
            <dt>{status}</dt>
            <dd>
              {response.description} <Bodies content={response.content} />
            </dd>
          </div>
        ))}
      </dl>
    </details>
  );
}

/**
 * A view that shows an OpenAPI description as a page, without JavaScript. `api` is the result of
 * `describeApi`, and `file` is the path at which the app serves it as JSON.
 *
 * @example
 * ```ts
 * class ApiDocsController extends ApplicationController {
 *   async show() {
 *     return this.render(ApiDocs, { api: await describeApi(), file: '/api/openapi.json' });
 *   }
 * }
 * ```
 */
export function ApiDocs({ api, file }: { api: OpenApi; file: string }): VNode {
  const operations = Object.entries(api.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      request: `${method.toUpperCase()} ${path}`,
      operation,
    })),
  );
  return (
    <div lang="en" dir="ltr">
      <PageHeader title="API">
        <a class="button" href={file}>
          OpenAPI file
        </a>
      </PageHeader>
      {operations.length === 0 && <p class="empty card">There are no endpoints yet.</p>}
      {Object.entries(api.components.securitySchemes).map(([name, scheme]) => (
        <p key={name}>{String(Reflect.get(scheme, 'description') ?? name)}</p>
      ))}
      {api.tags.map(({ name }) => (
        <section key={name} class="children">
          <h2>{name}</h2>
          {operations
            .filter(({ operation }) => operation.tags.includes(name))
            .map((each) => (
              <OperationView key={each.request} {...each} />
            ))}
        </section>
      ))}
      {Object.entries(api.components.schemas).map(([name, schema]) => (
        <section key={name} class="children operation" id={`schema-${name}`}>
          <h2>{name}</h2>
          <pre class="card">{typeOf(schema)}</pre>
        </section>
      ))}
    </div>
  );
}
