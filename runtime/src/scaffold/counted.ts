import type { Scaffolding } from './scaffolding.ts';

/** "1 order" or "1,200 orders" */
export function counted({ options }: Scaffolding, count: number): string {
  return `${count.toLocaleString('en')} ${(count === 1 ? options.friendlyName : options.pluralName).toLowerCase()}`;
}
