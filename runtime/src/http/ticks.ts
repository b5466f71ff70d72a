import type { Row } from '../database/rows.ts';

// After Back, browsers restore checkboxes that share a name by their position. If the list has
// changed, the wrong boxes get checked. So each box has a unique name, and the server collects
// their values into one list again.

const TICK = /^([^#]+)\[#[^\]]*\]$/;

/** The name for the checkbox that adds `value` to the list `name`. */
export function tickName(name: string, value: string): string {
  return `${name}[#${encodeURIComponent(value)}]`;
}

/** Moves the values of such checkboxes to the name of their list. */
export function gatherTicks(fields: Row): Row {
  const lists = new Map<string, unknown[]>();
  for (const key of Object.keys(fields)) {
    const name = key.endsWith(']') && TICK.exec(key)?.[1];
    if (!name) continue;
    const list = lists.get(name) ?? (Object.hasOwn(fields, name) ? [fields[name]] : []);
    list.push(fields[key]);
    lists.set(name, list);
    delete fields[key];
  }
  if (lists.size === 0) return fields;
  return { ...fields, ...Object.fromEntries([...lists].map(([name, all]) => [name, all.flat()])) };
}
