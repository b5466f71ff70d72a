import { Answer, type Controller } from '../controller.ts';
import type { SetCookie } from '../cookies.ts';

const LONGEST_PAGE = 2 * 2 ** 20;

/** A response as plain data, so that it can be stored and replayed. */
export interface Reply {
  status: number;
  headers: Record<string, string>;
  cookies: SetCookie[];
  page: string | undefined;
}

/**
 * Renders the answer now. `reply` is set only for a redirect, or for a successful page that is
 * small enough to store.
 */
export async function settle(
  { reply, cookies }: Controller,
  answer: Answer,
): Promise<{ answer: Answer; reply: Reply | undefined }> {
  const { status, source } = answer;
  const body: unknown = await answer.write(reply);
  const page = source.view && typeof body === 'string' ? body : undefined;
  const isRedirect = status >= 300 && status < 400;
  const isWorthKeeping = isRedirect || (status < 300 && !!page && page.length <= LONGEST_PAGE);
  const headers = ['location', 'content-type', 'cache-control']
    .filter((name) => reply.hasHeader(name))
    .map((name) => [name, String(reply.getHeader(name))]);
  return {
    answer: new Answer(status, () => body, source),
    reply: isWorthKeeping
      ? { status, headers: Object.fromEntries(headers), cookies: cookies.written(), page }
      : undefined,
  };
}

export function replay({ cookies }: Controller, earlier: Reply): Answer {
  return new Answer(earlier.status, (reply) => {
    reply.headers(earlier.headers);
    for (const { name, value, maxAge } of earlier.cookies) cookies.set(name, value, maxAge);
    return earlier.page;
  });
}
