// The bundle of the `railsish` command replaces this module; see scripts/bundle.js.

export function importEnvironment(): Promise<typeof import('yeoman-environment')> {
  return import('yeoman-environment');
}
