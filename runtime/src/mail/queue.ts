import { deliver, type Message } from './delivery.ts';
import { isRejection, PartialDelivery } from './smtp.ts';

/** Stores an email to be sent later. It runs inside the current transaction, if there is one. */
export type MailQueue = (message: Message) => Promise<unknown>;

let queue: MailQueue | undefined;

/**
 * Makes `deliverLater()` pass each email to your queue, whose worker should send it with
 * `attemptDelivery`. Pass `undefined` to stop using a queue. Tests bypass the queue.
 *
 * @example
 * ```ts
 * useMailQueue((message) =>
 *   db().insertInto('outbox').values({ message: JSON.stringify(message) }).execute(),
 * );
 * ```
 */
export function useMailQueue(given: MailQueue | undefined): void {
  queue = given;
}

export function mailQueue(): MailQueue | undefined {
  return queue;
}

/**
 * Sends an email for a queue. If the mail server rejects it permanently, the result has the reason
 * in `rejection`. After any other failure it throws, and the queue should try again later.
 *
 * If the server takes the email for only some recipients, `rejection` names the others, and
 * `unsent` is the email for them alone. Queue that in place of the first, so that nobody gets it twice.
 *
 * @example
 * ```ts
 * async function sendQueued(message: MailMessage): Promise<void> {
 *   const { rejection, unsent } = await attemptDelivery(message);
 *   if (unsent) await db().insertInto('outbox').values({ message: JSON.stringify(unsent) }).execute();
 *   else if (rejection) log().warn('The email was rejected: %s', rejection);
 * }
 * ```
 */
export async function attemptDelivery(
  message: Message,
): Promise<{ rejection?: string; unsent?: Message }> {
  try {
    await deliver(message);
    return {};
  } catch (error) {
    if (error instanceof PartialDelivery)
      return { rejection: error.message, unsent: error.unsent() };
    if (error instanceof Error && isRejection(error)) return { rejection: error.message };
    throw error;
  }
}
