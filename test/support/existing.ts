// For tests of apps that are generated from an existing database.
import pg from 'pg';
import { Project } from './project.ts';

export async function onPostgresql(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return [await client.query(sql).finally(() => client.end())].flat().at(-1).rows;
}

export async function appFrom(url, ...flags) {
  const folder = new Project();
  const output = await folder.generate([
    'app',
    'shop',
    `--from=${url}`,
    '--skip-install',
    '--skip-git',
    ...flags,
  ]);
  return Object.assign(new Project(folder.path('shop')).linkPackages(), { output });
}

export function clientOf(server) {
  return async (method, path, body) => {
    const headers = {
      accept: 'application/json',
      ...(body && { 'content-type': 'application/json' }),
    };
    const response = await fetch(server.url + path, {
      method,
      headers: { ...headers, 'sec-fetch-site': 'same-origin' },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, text, json: text.startsWith('{') ? JSON.parse(text) : {} };
  };
}
