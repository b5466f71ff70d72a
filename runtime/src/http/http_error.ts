import { STATUS_CODES } from 'node:http';

/** Throw it to answer with an error page, or JSON. Its message is shown to the client. */
export class HttpError extends Error {
  readonly status: number;
  readonly headers: Record<string, string>;

  constructor(
    status: number,
    message = STATUS_CODES[status],
    headers: Record<string, string> = {},
  ) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}
