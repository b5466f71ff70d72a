import { definitionOf } from '../model/definition.ts';
import type { ModelClass } from '../model/model.ts';

/** More than this do not fit a page's width. */
const MOST_COLUMNS = 7;
const FEW_COLUMNS = 6;

/** Of a wide model's fields: its name, then those that are short and that every record has. They keep their order. */
export function sensibleColumns(model: ModelClass, fields: readonly string[]): readonly string[] {
  if (fields.length <= MOST_COLUMNS) return fields;
  const definition = definitionOf(model);
  const rank = (name: string): number => {
    const column = definition.columns.get(definition.columnName(name));
    if (definition.labelColumns().includes(name)) return 0;
    if (!column || ['text', 'json', 'attachment', 'binary'].includes(column.type)) return 3;
    return column.options.required || column.type === 'enum' ? 1 : 2;
  };
  const few = fields.toSorted((a, b) => rank(a) - rank(b)).slice(0, FEW_COLUMNS);
  return fields.filter((name) => few.includes(name));
}
