import { parts, type SchemaChange } from '../../kernel/lifecycle.ts';
import { tableNames } from './catalog.ts';

/** Tells the parts that keep names of tables or columns. */
export async function announce(change: SchemaChange): Promise<void> {
  for (const part of parts.values())
    if (part.afterSchemaChange) await part.afterSchemaChange(change, await tableNames());
}
