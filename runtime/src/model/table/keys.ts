import type { Definition } from '../definition.ts';
import { isBlank } from '../fields/column.ts';
import type { Key } from '../record.ts';

/** An id as a URL, a form or a JSON client has it. Gives nothing for what is no id of this model. */
export function keyFrom(definition: Definition, input: unknown): Key | undefined {
  const mayBeKey = typeof input === 'number' || typeof input === 'string';
  return mayBeKey ? definition.mapping.parseKey(String(input)) : undefined;
}

export function inKeyOrder(keys: Iterable<Key>): Key[] {
  return [...keys].sort((a, b) => (a < b ? -1 : Number(a > b)));
}

/** Ids of the model's, in order and each once. Gives nothing if one is no id. */
export function idsIn(definition: Definition, input: unknown): Key[] | undefined {
  const keys = [input]
    .flat()
    .filter((each) => !isBlank(each))
    .map((each) => keyFrom(definition, each));
  return keys.every((key) => key !== undefined) ? inKeyOrder(new Set(keys)) : undefined;
}
