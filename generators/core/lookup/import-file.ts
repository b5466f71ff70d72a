import { pathToFileURL } from 'node:url';

// The bundle of the `railsish` command replaces this module; see scripts/bundle.js.

export function importFile(path: string): Promise<Record<string, unknown>> {
  return import(pathToFileURL(path).href);
}

export function importJiti(): Promise<typeof import('jiti')> {
  return import('jiti');
}
