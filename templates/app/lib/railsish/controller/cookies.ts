import type { FastifyReply, FastifyRequest } from 'fastify';
import { environment } from '../kernel/settings.ts';

/** In production the prefix makes browsers refuse the cookie from plain HTTP and from other subdomains. */
export function cookieName(name: string): string {
  return environment() === 'production' ? `__Host-${name}` : name;
}

/** Cookies that scripts cannot read and other sites cannot post with. */
export class Cookies {
  readonly #request: FastifyRequest;
  readonly #reply: FastifyReply;

  constructor(request: FastifyRequest, reply: FastifyReply) {
    this.#request = request;
    this.#reply = reply;
  }

  get(name: string): string | undefined {
    return this.#request.cookies?.[cookieName(name)];
  }

  /** Without `maxAge`, in seconds, the cookie lasts until the browser closes. */
  set(name: string, value: string, maxAge?: number): void {
    const secure = environment() === 'production';
    this.#reply.setCookie(cookieName(name), value, {
      path: '/',
      httpOnly: true,
      sameSite: 'lax',
      secure,
      maxAge,
    });
  }

  delete(name: string): void {
    if (this.get(name) !== undefined) this.set(name, '', 0);
  }
}
