import type { FastifyReply, FastifyRequest } from 'fastify';
import { environment } from '../kernel/settings.ts';

export interface SetCookie {
  name: string;
  value: string;
  maxAge: number | undefined;
}

/**
 * A controller's `this.cookies`. Cookies are set with `HttpOnly` and `SameSite=Lax`, and in
 * production with `Secure` and the `__Host-` prefix. They are not signed or encrypted.
 */
export class Cookies {
  readonly #request: FastifyRequest;
  readonly #reply: FastifyReply;
  readonly #isSecure = environment() === 'production';
  #written: SetCookie[] | undefined;

  constructor(request: FastifyRequest, reply: FastifyReply) {
    this.#request = request;
    this.#reply = reply;
  }

  /** Returns the value of a cookie that the request sent. */
  get(name: string): string | undefined {
    return this.#request.cookies?.[this.#fullName(name)];
  }

  /** Sets a cookie. Without `maxAge`, in seconds, it lasts until the browser closes. */
  set(name: string, value: string, maxAge?: number): void {
    this.#written = [...this.written(), { name, value, maxAge }];
    this.#reply.setCookie(this.#fullName(name), value, {
      path: '/',
      httpOnly: true,
      sameSite: 'lax',
      secure: this.#isSecure,
      maxAge,
    });
  }

  /** Tells the browser to remove a cookie. */
  delete(name: string): void {
    if (this.get(name) !== undefined) this.set(name, '', 0);
  }

  /** @internal */
  written(): SetCookie[] {
    return this.#written ?? [];
  }

  /** The prefix makes browsers refuse the cookie from plain HTTP and from other subdomains. */
  #fullName(name: string): string {
    return this.#isSecure ? `__Host-${name}` : name;
  }
}
