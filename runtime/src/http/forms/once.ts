import { setTimeout } from 'node:timers/promises';
import type { Row } from '../../database/rows.ts';
import { translate } from '../../kernel/language/messages.ts';
import { log } from '../../kernel/logging.ts';
import type { Answer, Controller } from '../controller.ts';
import { TOKEN_COOKIE, TOKEN_FIELD } from '../guards/csrf_token.ts';
import { HttpError } from '../http_error.ts';
import { DAY, Note } from './notes.ts';
import { type Reply, replay, settle } from './replies.ts';
import { fingerprintOf } from './sent_form.ts';

// Makes form submissions idempotent. After a double click the browser abandons the first request,
// so the second request waits for the first and repeats its response.

/**
 * A repeat within this many milliseconds of the first response comes from a user who has not seen
 * that response.
 */
const SAME_GESTURE = 10_000;
const LONGEST_WAIT = 60_000;

/** The submissions of one rendered copy of a form. */
interface History {
  runningSince?: number;
  last?: { fingerprint: string; endedAt: number; reply: Reply; isFinal: boolean };
  /**
   * New values for hidden fields that a save has made out of date. If the browser shows the form
   * again from its cache, it still sends the old values.
   */
  renewed?: Row;
}

const renewals = new WeakMap<Controller, Row>();

/** Sets values that replace these hidden fields the next time the current form is submitted. */
export function renewFields(controller: Controller, fields: Row): void {
  renewals.set(controller, { ...renewals.get(controller), ...fields });
}

function noteFor({ body, cookies, request }: Controller): Note<History> {
  return new Note(JSON.stringify([cookies.get(TOKEN_COOKIE), body[TOKEN_FIELD], request.url]));
}

/**
 * Waits until no other request is handling the form. Throws if that takes too long: an interrupted
 * request may have saved, so it is not safe to run the action again.
 */
async function whenIdle(note: Note<History>): Promise<History> {
  for (let pause = 10; ; pause = Math.min(2 * pause, 250)) {
    const history = (await note.read()) ?? {};
    if (!history.runningSince) return history;
    if (Date.now() - history.runningSince > LONGEST_WAIT)
      throw new HttpError(
        409,
        translate(
          'This form has been sent before, and that request is still running or was interrupted. Check whether it was saved before you send it again.',
        ),
      );
    await setTimeout(pause);
  }
}

function repeatOf(
  controller: Controller,
  { last }: History,
  fingerprint: string,
  arrivedAt: number,
): Answer | undefined {
  if (last?.fingerprint !== fingerprint) return undefined;
  if (arrivedAt - last.endedAt < SAME_GESTURE) return replay(controller, last.reply);
  const notice = translate('You had already sent this form, so nothing was done a second time.');
  const { location = '/' } = last.reply.headers;
  return last.isFinal ? controller.redirect(location, { notice }) : undefined;
}

/**
 * The response that the same submission got a moment ago, if any. It is used when a filter rejects
 * the repeat, as it does after the first request has changed the password.
 */
export async function earlierAnswer(
  controller: Controller,
  arrivedAt: number,
): Promise<Answer | undefined> {
  const history = await whenIdle(noteFor(controller));
  if (!history.last || arrivedAt - history.last.endedAt >= SAME_GESTURE) return undefined;
  return repeatOf(controller, history, await fingerprintOf(controller.body), arrivedAt);
}

/**
 * Whether the action must never run again for this submission. A rejected one may be retried, and
 * so may one that sets a cookie, such as a login.
 */
function isFinal({ source }: Answer, { page, cookies }: Reply): boolean {
  return !page && !source.flash?.alert && cookies.every(({ name }) => name === 'flash');
}

/** Stores the outcome. The action has already run, so a failure here is only logged. */
async function record(note: Note<History>, { last, renewed }: History): Promise<void> {
  const lifetime = last?.isFinal || renewed ? DAY : LONGEST_WAIT;
  await (last || renewed ? note.write({ last, renewed }, lifetime) : note.delete()).catch(
    (err: unknown) => log().error({ err }, 'The answer to a form was not remembered'),
  );
}

/**
 * Runs `act`, unless this form was already submitted with the same content. `act` must pass its
 * answer to `finish`, which renders and remembers it.
 */
export async function runOnce(
  controller: Controller,
  arrivedAt: number,
  act: (finish: (answer: Answer) => Promise<Answer>) => Promise<Answer>,
): Promise<Answer> {
  const [note, fingerprint] = [noteFor(controller), await fingerprintOf(controller.body)];
  let history: History;
  do {
    history = await whenIdle(note);
    const repeat = repeatOf(controller, history, fingerprint, arrivedAt);
    if (repeat) return repeat;
  } while (!(await note.write({ ...history, runningSince: Date.now() }, DAY)));

  Object.assign(controller.body, history.renewed);
  try {
    return await act(async (given) => {
      const { answer, reply } = await settle(controller, given);
      if (reply)
        history.last = { fingerprint, endedAt: Date.now(), reply, isFinal: isFinal(answer, reply) };
      return answer;
    });
  } finally {
    const renewed = renewals.get(controller);
    if (renewed && history.last?.fingerprint === fingerprint)
      history.renewed = { ...history.renewed, ...renewed };
    await record(note, history);
  }
}
