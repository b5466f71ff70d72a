import type { FastifyRequest } from 'fastify';
import type { Statement } from '../../database/observation.ts';
import { printable } from '../../kernel/logging.ts';
import { scope } from '../../kernel/scope.ts';
import { addSettings, FILTERED, isSecretName, Secrets } from './secrets.ts';
import { collectSecrets, sqlText } from './sql/text.ts';

/** A request keeps this many of its first statements, and of its last, which have the one that failed. */
const [FIRST, LAST] = [80, 20];
/** How many of the rows that a request reads have their secrets remembered. */
const MOST_ROWS = 1000;
const LONGEST_PATH = 300;

/** A statement as it is shown, or the note that stands for those that were left out. */
export interface SqlLine {
  time: string;
  text: string;
  hasFailed: boolean;
}

/** `code` is a one-time code in a request, but seldom a secret as a column. */
export function isSecretParameter(name: string): boolean {
  return name === 'code' || isSecretName(name);
}

function duration(ms: number): string {
  return `${ms.toFixed(ms < 10 ? 2 : 1)} ms`;
}

function statements(count: number): string {
  return `${count.toLocaleString('en')} ${count === 1 ? 'statement' : 'statements'}`;
}

/** Also those under an alias, as in a join. */
function secretColumns({ sql }: Statement, row: unknown): string[] {
  const aliases = [...sql.matchAll(/"(\w+)" as "(\w+)"/g)].flatMap(([, name = '', alias = '']) =>
    isSecretName(name) ? [alias] : [],
  );
  return [...Object.keys(Object(row)).filter(isSecretName), ...aliases];
}

function addCredentials({ raw, cookies }: FastifyRequest, secrets: Secrets): void {
  secrets.add(cookies);
  // The raw ones, because a controller that reads no cookies has dropped them from the others.
  raw.rawHeaders.forEach((value, index, all) => {
    const name = index % 2 === 1 && all[index - 1]?.toLowerCase();
    if (!name || !isSecretName(name)) return;
    if (name === 'cookie') secrets.add(value.split(';').map((pair) => pair.replace(/^.*?=/, '')));
    else secrets.add(value.replace(/^\w+ +/, ''));
    const basic = /^basic +(.+)/i.exec(value)?.[1];
    if (basic) secrets.add(Buffer.from(basic, 'base64').toString().replace(/^.*?:/, ''));
  });
}

/** What one request has done, for the log and the error page. It holds a bounded number of statements. */
export class RequestTrace {
  readonly #request: FastifyRequest;
  readonly #secrets = new Secrets();
  readonly #first: Statement[] = [];
  readonly #last: Statement[] = [];
  readonly #skipped = { count: 0, ms: 0 };
  #rowsLeft = MOST_ROWS;
  #count = 0;
  #ms = 0;

  constructor(request: FastifyRequest) {
    this.#request = request;
  }

  get count(): number {
    return this.#count;
  }

  /** "3 statements in 1.2 ms" */
  get summary(): string {
    return `${statements(this.#count)} in ${duration(this.#ms)}`;
  }

  record(statement: Statement, rows: readonly unknown[]): void {
    this.#count += 1;
    this.#ms += statement.ms;
    (this.#first.length < FIRST ? this.#first : this.#last).push(statement);
    const dropped = this.#last.length > LAST ? this.#last.shift() : undefined;
    if (dropped) {
      this.#skipped.count += 1;
      this.#skipped.ms += dropped.ms;
    }
    const columns = this.#rowsLeft > 0 && rows.length > 0 ? secretColumns(statement, rows[0]) : [];
    for (const row of columns.length > 0 ? rows.slice(0, this.#rowsLeft) : []) {
      this.#secrets.add(columns.map((column) => Object(row)[column]));
      this.#rowsLeft -= 1;
    }
  }

  /** All that the request has sent, written or read so far and that must not be shown. */
  secrets(): Secrets {
    const { params, query, body } = this.#request;
    addCredentials(this.#request, this.#secrets);
    addSettings(this.#secrets);
    this.#secrets.addNamed([params, query, body], isSecretParameter);
    for (const statement of [...this.#first, ...this.#last])
      collectSecrets(statement, this.#secrets);
    return this.#secrets;
  }

  /** The method and the path, without the query. */
  title(secrets: Secrets): string {
    const { method, originalUrl, routeOptions } = this.#request;
    const pattern = routeOptions.url?.split('/') ?? [];
    const segments = originalUrl
      .replace(/\?.*/s, '')
      .split('/')
      .map((segment, index) => {
        const names = pattern[index]?.match(/(?<=:)\w+/g) ?? [];
        return names.some(isSecretParameter) ? FILTERED : segment;
      });
    return `${method} ${printable(secrets.filter(segments.join('/'), LONGEST_PATH))}`;
  }

  lines(secrets: Secrets): SqlLine[] {
    const lineOf = (statement: Statement): SqlLine => ({
      time: duration(statement.ms),
      text: sqlText(statement, secrets),
      hasFailed: statement.hasFailed,
    });
    const { count, ms } = this.#skipped;
    const gap = { time: duration(ms), text: `… ${statements(count)} not shown`, hasFailed: false };
    return [...this.#first.map(lineOf), ...(count > 0 ? [gap] : []), ...this.#last.map(lineOf)];
  }
}

/** By Node's own request, which the requests that one action makes of another share. */
const traces = new WeakMap<object, RequestTrace>();

export function startTrace(request: FastifyRequest): RequestTrace {
  const trace = new RequestTrace(request);
  traces.set(request.raw, trace);
  return trace;
}

export function traceOf(request: object): RequestTrace | undefined {
  return traces.get(Reflect.get(request, 'raw'));
}

export function currentTrace(): RequestTrace | undefined {
  const { controller, request = controller?.request } = scope();
  return request && traceOf(request);
}
