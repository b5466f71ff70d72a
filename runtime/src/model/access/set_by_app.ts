import { SetupError } from '../../kernel/settings.ts';
import { definitionOf } from '../definition.ts';
import type { RecordClass } from '../record.ts';
import { withMembers } from '../relations/one_of.ts';

export function declareSetByApp(model: RecordClass, names: readonly string[]): void {
  const definition = definitionOf(model);
  const possible = definition.ruled.filter((name) => !definition.links.has(name));
  const fields = withMembers(definition, names).map((name) => definition.fieldName(String(name)));
  const stray = fields.find((name) => !possible.includes(name));
  if (stray !== undefined || fields.length === 0)
    throw new SetupError(
      `setByApp() of ${model.name} ${stray === undefined ? 'names no field' : `cannot take "${stray}"`}. Choose from its columns and references: ${possible.join(', ')}.`,
    );
  for (const name of fields) definition.setByApp.add(name);
}
