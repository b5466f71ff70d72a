// What the scripts in package.json run. Production runs the build, and then needs no TypeScript loader.
import { existsSync } from 'node:fs';

const built = new URL('../../dist/lib/railsish/cli.js', import.meta.url);
const builtEnvFile = new URL('kernel/env_file.js', built);
// NODE_ENV may be in .env alone. A mistake in that file is reported when the app boots.
// The development server reads .env itself, anew at each change.
const isDev = process.argv[2] === 'dev';
if (!isDev && existsSync(builtEnvFile))
  await import(builtEnvFile.href).then(({ loadEnvFile }) => loadEnvFile()).catch(() => {});
// Tests run the sources, whatever the shell or .env says.
if (process.argv[2] === 'test') process.env.NODE_ENV = 'test';
const isProduction = !['development', 'test'].includes(process.env.NODE_ENV || 'development');
const loader =
  !isDev && isProduction && existsSync(built)
    ? undefined
    : await import('tsx/esm/api').catch(() => undefined);

if (loader) {
  loader.register();
  if (isDev) await (await import('./reloading/main.ts')).runDevelopmentServer(async () => {});
  else await import('./cli.ts');
} else if (existsSync(built)) {
  await import(built.href);
} else {
  console.error(
    'There is no build, and tsx is not installed. Install the packages, and run the script "build".',
  );
  process.exitCode = 1;
}
