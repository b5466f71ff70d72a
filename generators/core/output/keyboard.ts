import type { Key } from 'node:readline';
import type { ReadStream } from 'node:tty';
import { Refusal } from '../words/refusal.ts';

/** What Inquirer returns for a question that is on the screen. */
export type OpenPrompt = Promise<Record<string, unknown>> & { ui?: { close(): void } };

/**
 * Waits for the answers, and turns Ctrl-C, Ctrl-D and a closed terminal into one `Refusal`.
 *
 * Inquirer rejects on Ctrl-C, but does not notice the end of its input. Node would then exit with
 * the question open, the cursor hidden and the project still locked.
 */
export async function answersOrStop(
  prompt: OpenPrompt,
  input: ReadStream,
  editsText: boolean,
): Promise<Record<string, unknown>> {
  const close = (): void => prompt.ui?.close();
  const onKey = (_text: unknown, key: Key | undefined): void => {
    if (!key?.ctrl || key.name !== 'd') return;
    // Inside a line of text, Ctrl-D deletes a character. On an empty one, readline stops reading.
    setImmediate(() => (!editsText || input.isPaused()) && close());
  };
  input.on('keypress', onKey).on('end', close);
  try {
    return await prompt;
  } catch (error) {
    if (error instanceof Error && /^(Exit|Abort)PromptError$/.test(error.name))
      throw new Refusal('Stopped at your request. Nothing was changed.', { cause: error });
    throw error;
  } finally {
    input.off('keypress', onKey).off('end', close);
  }
}
