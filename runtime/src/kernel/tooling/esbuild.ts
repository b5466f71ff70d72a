// What the assets and the development server need of esbuild.
import type { Message } from 'esbuild';
import { SetupError } from '../settings.ts';

const MOST_MESSAGES = 5;

/** The message is esbuild's report, with the lines of source that it refers to. */
export class BuildError extends SetupError {}

/** esbuild is a development package, so only a build loads it. */
export function loadEsbuild(): Promise<typeof import('esbuild')> {
  return import('esbuild').catch((cause: unknown) => {
    throw new BuildError(
      'The code cannot be bundled, because esbuild did not load. Install the development packages, with esbuild among them.',
      { cause },
    );
  });
}

/** The errors of a failed build. Anything else is thrown again. */
export function buildErrorsIn(error: unknown): Message[] {
  if (error instanceof Error && 'errors' in error && Array.isArray(error.errors))
    return error.errors;
  throw error;
}

/** esbuild advises a change to its configuration, and an app has none. */
function withOwnAdvice(message: Message): Message {
  const notes = message.notes.map((note) =>
    note.text.startsWith('You can mark the path')
      ? { ...note, text: 'Check the spelling. If it names a package, install that.' }
      : note,
  );
  return { ...message, notes };
}

/** The first few messages, each with its line of source. */
export async function report(messages: Message[], kind: 'error' | 'warning'): Promise<string> {
  const { formatMessages } = await loadEsbuild();
  const texts = await formatMessages(messages.slice(0, MOST_MESSAGES).map(withOwnAdvice), {
    kind,
    color: false,
  });
  const more = messages.length - texts.length;
  return `${texts.join('')}${more > 0 ? `There are ${more} more.` : ''}`.trim();
}
