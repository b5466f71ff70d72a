import { SetupError } from '../../kernel/settings.ts';

type Term<Name extends string> = readonly [field: Name, direction: 'asc' | 'desc'];

/** A field, a field and a direction as `order()` takes them, or a list of those to break ties. */
export type Order<Name extends string = string> =
  Name | Term<Name> | readonly (Name | Term<Name>)[];

/** An order in the one spelling that a query keeps. */
export type Orders = readonly Term<string>[];

function isTerm(value: unknown): value is Term<string> {
  return (
    Array.isArray(value) &&
    value.length === 2 &&
    typeof value[0] === 'string' &&
    (value[1] === 'asc' || value[1] === 'desc')
  );
}

/** `owner` is what was given the order, for the error. */
export function parseOrder(owner: string, order: Order | undefined): Orders {
  if (order === undefined) return [];
  const terms: unknown[] = Array.isArray(order) && !isTerm(order) ? order : [order];
  return terms.map((term) => {
    if (isTerm(term)) return term;
    if (typeof term === 'string' && /^\S+$/.test(term)) return [term, 'asc'];
    throw new SetupError(
      `${owner} cannot sort by ${JSON.stringify(order)}. Write the order as 'position', as ['created_at', 'desc'], or as a list of those.`,
    );
  });
}
