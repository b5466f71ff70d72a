import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { NPM_INSTALL, run } from './installation.ts';
import { Project } from './project.ts';

/** In a folder of their own, since openapi-typescript needs TypeScript 5. */
export function installOpenApiTools() {
  const tools = new Project();
  tools.write('package.json', '{ "private": true, "type": "module" }');
  const packages =
    '@redocly/cli@2 openapi-typescript@7 typescript@5 openapi-fetch@0.17 @types/node@20 ajv@8 ajv-formats@3';
  run('npm', [...NPM_INSTALL, '--ignore-scripts', ...packages.split(' ')], { cwd: tools.root });
  const quiet = { REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
  return Object.assign(tools, {
    npx: (line) => tools.exec('npx', ['--no', '--', ...line.split(' ')], quiet),
  });
}

/** A client that fails on any answer which the description does not allow. `seen` has the operations that it has met. */
export function checkingClient(tools, api, url) {
  const load = createRequire(tools.path('package.json'));
  const ajv = new (load('ajv/dist/2020').default)({ strict: false });
  load('ajv-formats')(ajv);
  const seen = new Set();
  async function call(token, method, address, body) {
    const headers = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body && { 'content-type': 'application/json' }),
    };
    const answer = await fetch(url + address, {
      method,
      headers,
      body: typeof body === 'string' ? body : body && JSON.stringify(body),
    });
    const [text, [path]] = [await answer.text(), address.split('?')];
    const operation = Object.keys(api.paths)
      .filter((each) => new RegExp(`^${each.replace(/\{\w+\}/g, '[^/]+')}$`).test(path))
      .sort((a, b) => a.split('{').length - b.split('{').length)
      .map((each) => api.paths[each][method.toLowerCase()])
      .find(Boolean);
    const described = operation?.responses[answer.status];
    assert.ok(
      described,
      `${method} ${address} gave ${answer.status}, which is not described: ${text}`,
    );
    seen.add(operation.operationId);
    const schema = described.content?.['application/json']?.schema;
    const json = schema ? JSON.parse(text) : undefined;
    if (schema)
      assert.ok(
        ajv.validate({ ...schema, components: api.components }, json),
        `${address}: ${ajv.errorsText()}\n${text}`,
      );
    else if (!described.content) assert.equal(text, '');
    return { status: answer.status, json };
  }
  return Object.assign(call, { seen, ajv });
}
