import type { Author } from '../actions/run.ts';
import { formatLine } from '../output/report.ts';
import type { Session } from '../session/session.ts';

interface Item {
  action: string;
  subject: string;
  depth: number;
}

async function itemsOf(generator: Author, depth: number): Promise<Item[]> {
  const items: Item[] = [];
  for (const action of await generator.record()) {
    items.push({ action: action.kind, subject: action.subject, depth });
    const nested = await action.nested?.(generator);
    if (nested) items.push(...(await itemsOf(nested, depth + 1)));
  }
  return items;
}

/** Prints a manifest as it was recorded, without comparing it to the tree. */
export async function list(generator: Author, session: Session): Promise<void> {
  const { terminal } = session;
  const actions = await itemsOf(generator, 0);
  const lines = actions.map(({ action, subject, depth }) =>
    formatLine(terminal, action.padStart(15), 'bold', { path: subject, depth }),
  );
  terminal.print(
    session.wants('json') ? JSON.stringify({ actions }, undefined, 2) : lines.join('\n'),
  );
}
