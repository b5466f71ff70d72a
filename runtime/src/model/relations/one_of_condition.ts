import type { Definition } from '../definition.ts';
import { allOf, anyOf, type Condition } from '../query/filter.ts';
import { Selection } from '../query/selection.ts';
import { isRecord, stateOf } from '../state.ts';
import type { OneOf } from './one_of.ts';
import { choicesIn, memberFor } from './one_of_values.ts';

/** `where({ subject })`, from the conditions that `on` makes for single members. */
export function oneOfCondition(
  definition: Definition,
  [name, oneOf]: [string, OneOf],
  input: unknown,
  on: (member: string, input: unknown) => Condition,
): Condition {
  if (input === null) return allOf(oneOf.members.map((member) => on(member, null)));
  const memberOf = (other: unknown): string => {
    const selection: unknown = other instanceof Object && Reflect.get(other, 'selection');
    const source = isRecord(other) ? stateOf(other) : selection instanceof Selection && selection;
    const member = source && memberFor(definition, oneOf, source.definition.table);
    if (member) return member;
    throw new TypeError(
      `The condition on ${name} takes a saved ${choicesIn(oneOf)}, a list of them, a query for them, or null.`,
    );
  };
  if (!Array.isArray(input)) return on(memberOf(input), input);
  const members = input.map(memberOf);
  return anyOf(
    [...new Set(members)].map((member) =>
      on(
        member,
        input.filter((_other, index) => members[index] === member),
      ),
    ),
  );
}
