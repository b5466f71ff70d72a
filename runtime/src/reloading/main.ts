import { SetupError } from '../kernel/settings.ts';
import { APP_PROCESS_MARK } from './protocol.ts';

/** Runs either of the development server's two processes. `useLoader` makes Node able to import TypeScript. */
export async function runDevelopmentServer(useLoader: () => Promise<void>): Promise<void> {
  const isAppProcess = process.env[APP_PROCESS_MARK];
  delete process.env[APP_PROCESS_MARK];
  try {
    if (isAppProcess) await (await import('./hosting.ts')).hostApp(useLoader);
    else await (await import('./front.ts')).develop(process.argv.slice(3));
  } catch (error) {
    console.error(error instanceof SetupError ? error.message : error);
    process.exit(1);
  }
}
