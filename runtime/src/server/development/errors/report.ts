import { inspect } from 'node:util';
import type { Controller } from '../../../http/controller.ts';
import { type Frame, framesIn } from '../../../kernel/text/stack_frames.ts';
import { formatSize } from '../../../kernel/text/words.ts';
import { StoredFile } from '../../../storage/files.ts';
import { isSecretParameter, RequestTrace, type SqlLine, traceOf } from '../request_trace.ts';
import { FILTERED, isData, type Secrets } from '../secrets.ts';
import { componentStacks } from './component_frames.ts';
import { type Excerpt, excerptAt, excerptOfAction, framesOf, isOwn, shortPath } from './frames.ts';

const MOST_CAUSES = 5;
const MOST_PARAMETERS = 100;
const LONGEST_MESSAGE = 4000;
const LONGEST_NAME = 100;
const LONGEST_PARAMETER = 1000;

export interface Failure {
  kind: string;
  message: string;
  /** Around the innermost frame of the app's own. */
  source: Excerpt | undefined;
  frames: { name: string; place: string; isOwn: boolean }[];
}

/** All that is shown of a request that failed. No text in it has a secret. */
export interface Report {
  failure: Failure;
  causes: Failure[];
  /** The error's stack trace as text, for JSON and the log. */
  stack: string | undefined;
  /** Where the action is, if no frame is the app's own. */
  actionSource: Excerpt | undefined;
  request: string;
  route: string | undefined;
  action: string | undefined;
  parameters: { name: string; value: string; origin: string }[];
  parametersLeftOut: number;
  sql: { summary: string; lines: SqlLine[] };
}

/** Of an error, only its class, message and frames: a database's errors quote whole rows in their other properties. */
function failureOf(error: unknown, secrets: Secrets, more: readonly Frame[] = []): Failure {
  if (!(error instanceof Error)) {
    const text = typeof error === 'string' ? error : inspect(error, { breakLength: Infinity });
    const message = secrets.filter(text, LONGEST_MESSAGE);
    return { kind: 'A value that is not an Error', message, source: undefined, frames: [] };
  }
  const frames = [...framesOf(error), ...more];
  const own = frames.find(isOwn);
  return {
    kind: error.constructor.name,
    message: secrets.filter(String(error.message), LONGEST_MESSAGE),
    source: own && excerptAt(own),
    frames: frames.map((frame) => ({
      name: frame.name,
      place: `${shortPath(frame.file)}:${frame.line}:${frame.column}`,
      isOwn: isOwn(frame),
    })),
  };
}

/** Its causes, and the errors of an AggregateError. They may be in a circle. */
export function causesOf(error: unknown): unknown[] {
  const found = new Set([error]);
  for (const each of found) {
    if (!(each instanceof Error) || found.size > MOST_CAUSES) continue;
    if (each.cause !== undefined) found.add(each.cause);
    if (each instanceof AggregateError) for (const inner of each.errors) found.add(inner);
  }
  return [...found].slice(1, MOST_CAUSES + 1);
}

/** The frames are not filtered: a password such as "index" must not take the file names with it. */
function stackOf(error: unknown, secrets: Secrets): string | undefined {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return undefined;
  const { stack, message } = error;
  const found = stack.indexOf(message);
  const frames = stack.indexOf('\n    at ', found < 0 ? 0 : found + String(message).length);
  const end = frames < 0 ? stack.length : frames;
  const filtered = (text: string): string => secrets.filter(text, LONGEST_MESSAGE);
  // Some libraries append a cause's message to the frames.
  return filtered(stack.slice(0, end)) + stack.slice(end).replace(/^(?! {4}at ).+/gm, filtered);
}

function parameterText(name: string, value: unknown, secrets: Secrets): string {
  if (isSecretParameter(name)) return FILTERED;
  const files = [value].flat().filter((each) => each instanceof StoredFile);
  if (files.length === 0) return secrets.json(value, LONGEST_PARAMETER, isSecretParameter);
  const names = files.map((file) => `the file ${file.name} (${formatSize(file.size)})`);
  return secrets.filter(names.join(', '), LONGEST_PARAMETER);
}

/** Headers are left out altogether. */
export function reportOn(controller: Controller, error: unknown): Report {
  const { request, actionName, body } = controller;
  const trace = traceOf(request) ?? new RequestTrace(request);
  const secrets = trace.secrets();
  const users = componentStacks(trace).flatMap((stack) => framesIn(stack).find(isOwn) ?? []);
  const failure = failureOf(error, secrets, users);
  const causes = causesOf(error).map((cause) => failureOf(cause, secrets));
  const sent = Object.entries({ path: request.params, query: request.query, body }).flatMap(
    ([origin, values]) =>
      Object.entries(isData(values) ? values : {}).map(([name, value]) => ({
        name,
        value,
        origin,
      })),
  );
  const { name: className } = controller.constructor;
  const hasSource = [failure, ...causes].some(({ source }) => source);
  const { method, routeOptions } = request;
  return {
    failure,
    causes,
    stack: stackOf(error, secrets),
    actionSource: actionName && !hasSource ? excerptOfAction(className, actionName) : undefined,
    request: trace.title(secrets),
    route: routeOptions.url && `${method} ${routeOptions.url}`,
    action: actionName ? `${className}#${actionName}` : undefined,
    parameters: sent.slice(0, MOST_PARAMETERS).map(({ name, value, origin }) => ({
      name: isSecretParameter(name)
        ? name.slice(0, LONGEST_NAME)
        : secrets.filter(name, LONGEST_NAME),
      value: parameterText(name, value, secrets),
      origin,
    })),
    parametersLeftOut: Math.max(0, sent.length - MOST_PARAMETERS),
    sql: { summary: trace.summary, lines: trace.lines(secrets) },
  };
}
