import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { type REPLServer, start } from 'node:repl';
import { PassThrough } from 'node:stream';
import { sql } from 'kysely';
import { loadModels } from '../boot.ts';
import { db } from '../database/connection.ts';
import { transaction } from '../database/transaction.ts';
import { asUser, currentUser, unrestricted } from '../kernel/actor.ts';
import { parts } from '../kernel/lifecycle.ts';
import { ACTING_HELP, actingCommands, NOBODY } from './acting.ts';

/**
 * Node's REPL runs piped lines without waiting for the `await` in the line before, which may be the one
 * that changes the user. So each line is handed over only once the REPL has prompted for it.
 */
async function feedLines(repl: REPLServer, input: PassThrough): Promise<void> {
  let goOn = (): void => {};
  const displayPrompt = repl.displayPrompt.bind(repl);
  repl.displayPrompt = (preserveCursor) => {
    displayPrompt(preserveCursor);
    goOn();
  };
  const lines = createInterface({ input: process.stdin, crlfDelay: Infinity });
  repl.once('exit', () => lines.close());
  for await (const line of lines) {
    await new Promise<void>((resolve) => {
      goOn = resolve;
      input.write(`${line}\n`);
    });
  }
  input.end();
}

/** A REPL that has the models, what parts add, the database, and the ways to act as someone. */
export async function runConsole(): Promise<void> {
  const models = await loadModels();
  for (const part of parts.values()) Object.assign(models, await part.console?.());
  // Not on the standard output, which a script may be reading.
  console.error(ACTING_HELP);
  const piped = process.stdin.isTTY ? undefined : new PassThrough();
  const repl = start({
    prompt: `${NOBODY}> `,
    useGlobal: true,
    input: piped ?? process.stdin,
    output: process.stdout,
    terminal: !piped && process.stdout.isTTY,
  });
  const variables = {
    ...actingCommands((name) => repl.setPrompt(`${name}> `)),
    ...{ asUser, currentUser, unrestricted },
    ...models,
    ...{ db, sql, transaction },
  };
  for (const [name, value] of Object.entries(variables))
    Object.defineProperty(repl.context, name, { value, configurable: true, writable: true });
  const exited = once(repl, 'exit');
  await Promise.race(piped ? [exited, feedLines(repl, piped).then(() => exited)] : [exited]);
}
