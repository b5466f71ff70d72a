import nodeModule from 'node:module';

/** From version 22 on, Node can keep the packages' compiled code for the next start. That makes coverage less exact. */
function useCompileCache(): void {
  if (!process.env.NODE_V8_COVERAGE) Reflect.get(nodeModule, 'enableCompileCache')?.();
}

/**
 * Runs the task that the command line names, such as `serve` or `db:migrate`. The app's `lib/railsish/start.js` calls it.
 * `importLoader` imports the TypeScript loader, which is one of the app's development packages.
 * Production runs the compiled build, and does not call `importLoader`.
 *
 * @example
 * ```ts
 * await start(() => import('tsx/esm/api'));
 * ```
 */
export async function start(importLoader: () => Promise<{ register(): unknown }>): Promise<void> {
  // This applies only to modules that are loaded afterwards.
  process.setSourceMapsEnabled(true);
  if (process.argv[2] === 'dev') {
    useCompileCache();
    let registered: Promise<void> | undefined;
    return (await import('./reloading/main.ts')).runDevelopmentServer(() => {
      registered ??= importLoader().then((loader) => void loader.register());
      return registered;
    });
  }
  const { loadEnvFile } = await import('./kernel/env_file.ts');
  const { appLocation, runtimeImportOf } = await import('./kernel/location.ts');
  const { appPath, environment } = await import('./kernel/settings.ts');
  try {
    // NODE_ENV may be in .env alone.
    loadEnvFile();
  } catch {
    // A mistake in that file is reported when the app boots.
  }

  // Tests run the sources, whatever the shell or .env says.
  if (process.argv[2] === 'test') process.env.NODE_ENV = 'test';

  // A build from when the app had its own copy of the runtime would load that copy.
  const isBuilt = runtimeImportOf(appPath('dist')) === runtimeImportOf(appPath());
  const loader =
    isBuilt && environment() === 'production'
      ? undefined
      : await importLoader().catch(() => undefined);
  if (!loader && !isBuilt) {
    console.error(
      'There is no build, and tsx is not installed. Install the packages, and run the script "build".',
    );
    process.exitCode = 1;
    return;
  }
  if (loader) {
    useCompileCache();
    // Compiled modules load faster before the loader is registered.
    await import('./index.ts');
    // Not all of testing.ts, which must import node:test only after the test command has chosen its tests.
    if (process.argv[2] === 'test') await import('./testing/browser.ts');
    loader.register();
  }
  appLocation.code = loader ? '.' : 'dist';
  await import('./cli.ts');
}
