import { setTimeout } from 'node:timers/promises';
import type { Row } from '../../database/rows.ts';
import { log } from '../../kernel/logging.ts';
import type { Answer, Controller } from '../controller.ts';
import { TOKEN_COOKIE, TOKEN_FIELD } from '../guards/csrf_token.ts';
import { HttpError } from '../http_error.ts';
import { DAY, Note } from './notes.ts';
import { type Reply, replay, settle } from './replies.ts';
import { fingerprintOf } from './sent_form.ts';

// A form that is sent twice runs once. At a second click the browser drops the first request, so the second one waits
// for it, and gets its answer.

/** A request that arrives this soon after the first one has ended comes from someone who has not seen its answer. */
const SAME_GESTURE = 10_000;
const LONGEST_WAIT = 60_000;

/** What has become of one showing of a form. */
interface History {
  runningSince?: number;
  last?: { fingerprint: string; endedAt: number; reply: Reply; isFinal: boolean };
  /** Hidden fields that a save has outdated. The browser still has the old ones if it shows the form again from a cache. */
  renewed?: Row;
}

const renewals = new WeakMap<Controller, Row>();

/** Gives hidden fields of the current form other values, for the next time that it is sent. */
export function renewFields(controller: Controller, fields: Row): void {
  renewals.set(controller, { ...renewals.get(controller), ...fields });
}

function noteFor({ body, cookies, request }: Controller): Note<History> {
  return new Note(JSON.stringify([cookies.get(TOKEN_COOKIE), body[TOKEN_FIELD], request.url]));
}

/** Waits until no other request is working on the form. One that was interrupted may have saved, so it is not tried again. */
async function whenIdle(note: Note<History>): Promise<History> {
  for (let pause = 10; ; pause = Math.min(2 * pause, 250)) {
    const history = (await note.read()) ?? {};
    if (!history.runningSince) return history;
    if (Date.now() - history.runningSince > LONGEST_WAIT)
      throw new HttpError(
        409,
        'This form has been sent before, and that request is still running or was interrupted. Check whether it was saved before you send it again.',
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
  const notice = 'You had already sent this form, so nothing was done a second time.';
  const { location = '/' } = last.reply.headers;
  return last.isFinal ? controller.redirect(location, { notice }) : undefined;
}

/** The answer that this very form got a moment ago. A filter may refuse the repeat, as after a change of password. */
export async function earlierAnswer(
  controller: Controller,
  arrivedAt: number,
): Promise<Answer | undefined> {
  const history = await whenIdle(noteFor(controller));
  if (!history.last || arrivedAt - history.last.endedAt >= SAME_GESTURE) return undefined;
  return repeatOf(controller, history, await fingerprintOf(controller.body), arrivedAt);
}

/** Whether the work is done for good. A refusal can be tried again, and so can what sets a cookie, such as a login. */
function isFinal({ source }: Answer, { page, cookies }: Reply): boolean {
  return !page && !source.flash?.alert && cookies.every(({ name }) => name === 'flash');
}

/** The action has run by now, so its answer goes out whatever happens here. */
async function record(note: Note<History>, { last, renewed }: History): Promise<void> {
  const lifetime = last?.isFinal || renewed ? DAY : LONGEST_WAIT;
  await (last || renewed ? note.write({ last, renewed }, lifetime) : note.delete()).catch(
    (err: unknown) => log().error({ err }, 'The answer to a form was not remembered'),
  );
}

/** Runs `act`, unless the same form has been sent with the same content. `act` is handed the function that renders its answer. */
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
