import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { observeStatements } from '../../../database/observation.ts';
import { log } from '../../../kernel/logging.ts';
import { within } from '../../../kernel/scope.ts';
import { currentTrace, type RequestTrace, startTrace, traceOf } from '../request_trace.ts';

/** How long statements that come after the answer are collected, to be logged together. */
const LATE_MS = 1000;

/** The requests that have ended, with what starts a new trace for the work that they left running. */
const ended = new WeakMap<RequestTrace, () => RequestTrace>();

/**
 * Logs a request's statements as one entry, so that those of concurrent requests are never mixed.
 */
function logStatements(trace: RequestTrace, note?: string): void {
  if (trace.count === 0 || !log().isLevelEnabled('info')) return;
  const secrets = trace.secrets();
  const lines = trace
    .lines(secrets)
    .map(
      ({ time, text, hasFailed }) => `${time.padStart(10)}  ${hasFailed ? 'FAILED ' : ''}${text}`,
    );
  const heading = note ? [`${trace.title(secrets)} ${note}`] : [];
  const total = trace.count > 1 ? [`${''.padStart(12)}${trace.summary}`] : [];
  log().info('%s', [...heading, ...lines, ...total].join('\n'));
}

function endTrace(request: FastifyRequest, note?: string): void {
  const trace = traceOf(request);
  if (!trace || ended.has(trace)) return;
  logStatements(trace, note);
  ended.set(trace, () => {
    setTimeout(endTrace, LATE_MS, request, 'went on after it had ended').unref();
    return startTrace(request);
  });
}

function beginTrace(request: FastifyRequest, reply: FastifyReply, done: () => void): void {
  startTrace(request);
  // Fastify runs no onResponse hook for a client that has gone.
  reply.raw.once('close', () => {
    if (!reply.raw.writableFinished) endTrace(request, 'was given up by the client');
  });
  within({ request }, done);
}

/** Logs each request's SQL below the line that the server logs for the request. */
export function addSqlLog(server: FastifyInstance): void {
  observeStatements((statement, rows) => {
    const trace = currentTrace();
    if (trace) (ended.get(trace)?.() ?? trace).record(statement, rows);
  });
  server.addHook('onRequest', beginTrace);
  // The scope is lost while the body is read.
  server.addHook('preValidation', (request, _reply, done) => within({ request }, done));
  server.addHook('onResponse', (request, _reply, done) => {
    endTrace(request);
    done();
  });
}
