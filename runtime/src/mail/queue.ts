import { deliver, type Message } from './delivery.ts';
import { isRejection } from './smtp.ts';

/** Stores a mail for later, as part of the current transaction. */
export type MailQueue = (message: Message) => Promise<unknown>;

let queue: MailQueue | undefined;

/** Has `deliverLater()` hand its mail to a queue, which sends it with `attemptDelivery`. */
export function useMailQueue(given: MailQueue | undefined): void {
  queue = given;
}

export function mailQueue(): MailQueue | undefined {
  return queue;
}

/** Sends a mail. It gives the server's `rejection` if that is final, and throws after a failure that is worth another try. */
export async function attemptDelivery(message: Message): Promise<{ rejection?: string }> {
  try {
    await deliver(message);
    return {};
  } catch (error) {
    if (error instanceof Error && isRejection(error)) return { rejection: error.message };
    throw error;
  }
}
