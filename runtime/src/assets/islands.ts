import { importModule } from '../kernel/settings.ts';
import { ISLANDS_FOLDER, islandModules } from './entries.ts';

/** Where the browser finds a component. */
export interface IslandSource {
  /** The path of its module under app/islands, without the extension. */
  name: string;
  exported: string;
}

const sources = new WeakMap<object, IslandSource>();

/** Learns which module in app/islands exports each component. */
export async function indexIslands(): Promise<void> {
  for (const name of islandModules())
    for (const [exported, value] of Object.entries(await importModule(`${ISLANDS_FOLDER}/${name}`)))
      if (typeof value === 'function') sources.set(value, { name, exported });
}

export function sourceOf(component: object): IslandSource | undefined {
  return sources.get(component);
}
