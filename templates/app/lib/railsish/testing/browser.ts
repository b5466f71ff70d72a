import { randomBytes } from 'node:crypto';
import type { FastifyInstance, InjectOptions } from 'fastify';
import { TOKEN_COOKIE, TOKEN_FIELD } from '../controller/forgery.ts';
import type { Method } from '../controller/routes.ts';
import type { Row } from '../database/connection.ts';
import { buildServer, loadRoutes } from '../server/server.ts';

export interface Page {
  status: number;
  /** Where a redirect leads. */
  location: string | undefined;
  headers: Row;
  body: string;
  /** The body without its tags, as a reader sees it. */
  text: string;
  /** The body, if it is a JSON object. */
  json: Row;
}

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"' };

let building: Promise<FastifyInstance> | undefined;

function appServer(): Promise<FastifyInstance> {
  building ??= loadRoutes().then(buildServer);
  return building;
}

function formText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return value instanceof Object ? JSON.stringify(value) : String(value ?? '');
}

/** One visitor, with their own cookies. Requests go through the whole app, but not through a socket. */
export class Browser {
  readonly cookies: Record<string, string> = {
    [TOKEN_COOKIE]: randomBytes(32).toString('base64url'),
  };
  /** Sent with every request. */
  readonly headers: Record<string, string> = {};
  readonly #server: FastifyInstance | undefined;

  constructor(server?: FastifyInstance) {
    this.#server = server;
  }

  get(path: string): Promise<Page> {
    return this.request({ url: path });
  }

  /** Posts a form, as one of the app's own pages would. */
  post(path: string, fields: object = {}): Promise<Page> {
    const entries = Object.entries({ [TOKEN_FIELD]: this.cookies[TOKEN_COOKIE], ...fields });
    const body = new URLSearchParams(
      entries.map(([name, value]): [string, string] => [name, formText(value)]),
    ).toString();
    return this.request({
      method: 'POST',
      url: path,
      body,
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    });
  }

  json(method: Method, path: string, body?: object): Promise<Page> {
    return this.request({ method, url: path, body, headers: { accept: 'application/json' } });
  }

  /** Goes where a redirect leads. */
  follow({ status, location }: Page): Promise<Page> {
    if (!location) throw new Error(`Expected a redirect, but the answer was ${status}.`);
    return this.get(location);
  }

  async request(options: InjectOptions): Promise<Page> {
    const server = this.#server ?? (await appServer());
    const response = await server.inject({
      ...options,
      cookies: this.cookies,
      headers: { ...this.headers, ...options.headers },
    });
    for (const { name, value } of response.cookies) {
      if (value) this.cookies[name] = value;
      else delete this.cookies[name];
    }
    const { statusCode: status, headers, body } = response;
    const text = body
      .replace(/<[^>]*>/g, ' ')
      .replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity)
      .replace(/\s+/g, ' ');
    const json = String(headers['content-type']).includes('json') ? response.json<Row>() : {};
    return { status, location: headers.location, headers, body, text, json };
  }
}
