import type { OneOfCheck } from '../../database/schema/one_of.ts';
import type { TableLayout } from './layouts.ts';

export interface OneOfDifference {
  kind: 'setOneOf';
  table: string;
  name: string;
  from: OneOfCheck | undefined;
  to: OneOfCheck | undefined;
  message: string;
}

function describe(check: OneOfCheck | undefined): string {
  if (!check) return 'missing';
  return `${check.required === true ? 'exactly' : 'at most'} one of ${check.columns.toSorted().join(', ')}`;
}

/** The checks of a table's `belongsToOneOf` fields that are not as the model wants them. */
export function compareOneOfs(
  table: string,
  built: TableLayout | undefined,
  wanted: TableLayout | undefined,
): OneOfDifference[] {
  const names = new Set([built, wanted].flatMap((layout) => [...(layout?.oneOfs?.keys() ?? [])]));
  return [...names].flatMap((name): OneOfDifference[] => {
    const [from, asked] = [built?.oneOfs?.get(name), wanted?.oneOfs?.get(name)];
    // The rows that are older than the field have no value in any of its columns.
    const hasOlderRows =
      from?.required === 'in the model' ||
      (built && !from && !asked?.columns.some((column) => built.columns.has(column)));
    const to: OneOfCheck | undefined =
      asked?.required && hasOlderRows ? { ...asked, required: 'in the model' } : asked;
    if (describe(from) === describe(to)) return [];
    const message = `The check for ${table}.${name} is ${describe(to)} in the model, but ${describe(from)} in the table`;
    return [{ kind: 'setOneOf', table, name, from, to, message }];
  });
}
