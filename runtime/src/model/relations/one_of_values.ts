import { refusedOneOf } from '../../database/schema/one_of.ts';
import { translate } from '../../kernel/language/messages.ts';
import { formatList, inSentence } from '../../kernel/language/wording.ts';
import { midSentence } from '../../kernel/text/labels.ts';
import { humanize } from '../../kernel/text/words.ts';
import { assignTogether } from '../accessors.ts';
import { type Definition, definitionOf, targetOf } from '../definition.ts';
import { fieldLabel, type Named } from '../names.ts';
import type { AnyRecord } from '../record.ts';
import { isRecord, type State, stateOf } from '../state.ts';
import type { OneOf } from './one_of.ts';

// Reading, writing and validating a `belongsToOneOf`, all by way of its members.

/** `invoice or customer`. With the `model`, it is in the current language. */
export function choicesIn({ members }: OneOf, model?: Named): string {
  if (model)
    return formatList(
      members.map((member) => inSentence(fieldLabel(model, member))),
      'or',
    );
  const words = members.map((member) => midSentence(humanize(member)));
  return `${words.slice(0, -1).join(', ')} or ${words.at(-1)}`;
}

/** The member for the records of this table. */
export function memberFor(
  definition: Definition,
  { members }: OneOf,
  table: string,
): string | undefined {
  return members.find(
    (member) => definitionOf(targetOf(definition.association(member))).table === table,
  );
}

/** The value of each member, when the whole is given `input`. */
function memberValues(
  definition: Definition,
  name: string,
  oneOf: OneOf,
  input: unknown,
): [string, unknown][] {
  const chosen =
    isRecord(input) &&
    !input.isNew &&
    memberFor(definition, oneOf, stateOf(input).definition.table);
  if (!chosen && input !== null)
    throw new TypeError(`${name} takes a saved ${choicesIn(oneOf)}, or null.`);
  return oneOf.members.map((member) => [member, member === chosen ? input : null]);
}

/** The entries of an input, with each `belongsToOneOf` as those of its members. */
export function memberEntries(definition: Definition, input: object): [string, unknown][] {
  return Object.entries(input).flatMap(([name, value]): [string, unknown][] => {
    const oneOf = value !== undefined && definition.oneOfs.get(name);
    return oneOf ? memberValues(definition, name, oneOf, value) : [[name, value]];
  });
}

export function oneOfProperty(name: string, oneOf: OneOf): PropertyDescriptor {
  return {
    get(this: AnyRecord) {
      return (
        oneOf.members.map((member): unknown => Reflect.get(this, member)).find(Boolean) ?? null
      );
    },
    set(this: AnyRecord, input: unknown) {
      const values = memberValues(stateOf(this).definition, name, oneOf, input);
      assignTogether(this, () => Object.assign(this, Object.fromEntries(values)));
    },
  };
}

/** Paths for preloading, with each `belongsToOneOf` as its members. It throws for an unknown step. */
export function memberPaths(definition: Definition, paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const [first = '', ...rest] = path.split('.');
    return (definition.oneOfs.get(first)?.members ?? [first]).flatMap((name) => {
      const next = definitionOf(targetOf(definition.association(name)));
      return rest.length > 0
        ? memberPaths(next, [rest.join('.')]).map((below) => `${name}.${below}`)
        : name;
    });
  });
}

/** Each `belongsToOneOf` that has too few or too many members set, and its message. */
export function oneOfProblems(state: State): [name: string, problem: string][] {
  return [...state.definition.oneOfs].flatMap(([name, oneOf]): [string, string][] => {
    const { length } = oneOf.members.filter(
      (member) => state.read(`${member}_id`) !== null || state.rejected.has(`${member}_id`),
    );
    if (length > 1)
      return [
        [
          name,
          translate('can be only one {choices}', { choices: choicesIn(oneOf, state.definition) }),
        ],
      ];
    return length === 0 && oneOf.options.required ? [[name, translate("can't be blank")]] : [];
  });
}

/** For a write that the database's check refused: two saves that crossed, or an `updateAll`. */
export function oneOfRefusal(
  definition: Definition,
  error: unknown,
): [name: string, problem: string] | undefined {
  const name = refusedOneOf(error);
  const oneOf = name && definition.oneOfs.get(name);
  if (!name || !oneOf) return undefined;
  const choices = choicesIn(oneOf, definition);
  return [
    name,
    oneOf.options.required
      ? translate('must be exactly one {choices}', { choices })
      : translate('can be only one {choices}', { choices }),
  ];
}
