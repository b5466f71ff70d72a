import { log } from '../../runtime/src/kernel/logging.ts';
import { useTables } from './runtime.ts';

/** As `useTables`, but each test runs in development, on a connection that was made there. */
export function useDevelopment(tables = {}) {
  const { stackTraceLimit } = Error;
  beforeEach(() => {
    process.env.NODE_ENV = 'development';
  });
  useTables(tables);
  afterEach(() => {
    process.env.NODE_ENV = 'test';
    Error.stackTraceLimit = stackTraceLimit;
  });
}

/** What is logged while `work` runs. It is given a function that tells what has been so far. */
export async function logOf(work) {
  const { write } = process.stdout;
  let text = '';
  process.stdout.write = (chunk) => {
    text += chunk;
    return true;
  };
  log().level = 'info';
  try {
    await work(() => text);
    return text;
  } finally {
    log().level = 'silent';
    process.stdout.write = write;
  }
}
