import type { VNode } from 'preact';
import { isMissingFromSchema } from '../../../database/errors.ts';
import { Answer, type Controller } from '../../../http/controller.ts';
import { log } from '../../../kernel/logging.ts';
import { scriptCommand } from '../../../kernel/scripts.ts';
import { PendingMigrations } from '../migrations.ts';
import { writePage } from '../page.tsx';
import { reportOn } from './report.ts';
import { ErrorView, PendingMigrationsView } from './views.tsx';

/** What development says about an error, with no secret in it. */
export interface Explanation {
  /** What to do, if that is known. */
  advice: string | undefined;
  stack: string | undefined;
  /** The error, for the log. */
  logged: { type: string; message: string; stack: string | undefined };
  page: Answer;
}

function page(status: number, title: string, content: VNode): Answer {
  return new Answer(status, (reply) => writePage(reply, title, content));
}

function explanationOf(controller: Controller, error: unknown): Explanation {
  const report = reportOn(controller, error);
  const { kind, message } = report.failure;
  const advice = isMissingFromSchema(error)
    ? `The database lacks a table or a column. If you have changed a model, run bin/generate migration NAME --auto, and then ${scriptCommand('db:migrate')}.`
    : undefined;
  return {
    advice,
    stack: report.stack,
    logged: { type: kind, message, stack: report.stack ?? message },
    page: page(500, `${kind} at ${report.request}`, <ErrorView report={report} advice={advice} />),
  };
}

/** Gives nothing if it fails itself, so that the request's own error is still logged and answered. */
export function explain(controller: Controller, error: unknown): Explanation | undefined {
  try {
    return explanationOf(controller, error);
  } catch (err) {
    log().error({ err }, 'The error could not be explained');
    return undefined;
  }
}

export function pageForMigrations(error: unknown): Answer | undefined {
  return error instanceof PendingMigrations
    ? page(error.status, 'The database is behind', <PendingMigrationsView names={error.names} />)
    : undefined;
}
