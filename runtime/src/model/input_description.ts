import { definitionOf } from './definition.ts';
import { describeField, type FieldInfo } from './description.ts';
import type { ModelClass } from './model.ts';

/**
 * A field that the app's code can assign. Unlike the fields of `describeModel`, it may be secret or virtual.
 *
 * @example
 * ```ts
 * const virtual: InputInfo[] = describeInputs(User).fields.filter(({ role }) => role === 'virtual');
 * ```
 */
export interface InputInfo extends FieldInfo {
  /** Set for a field that was declared with `secret()` or `virtual()`. */
  readonly role: 'secret' | 'virtual' | undefined;
  /** For a many-to-many association without a model of its own: the join table and its two columns. */
  readonly join: { table: string; own: string; other: string } | undefined;
}

/**
 * What `describeInputs` returns.
 *
 * @example
 * ```ts
 * const inputs: ModelInputs = describeInputs(User);
 * console.log(inputs.uniques); // [['login'], ['email']]
 * ```
 */
export interface ModelInputs {
  /** The fields that can be assigned on a new record, in the order of their declaration. */
  readonly fields: readonly InputInfo[];
  /** The sets of fields in which no two records may be equal, by the fields' names. */
  readonly uniques: readonly (readonly string[])[];
  /** Whether a save runs code of the app's: a callback, a validation function or a write listener. */
  readonly hasCallbacks: boolean;
  /** Whether no record can be saved. */
  readonly isReadOnly: boolean;
}

/**
 * Describes what it takes to create a record of a model, for code that creates records of any model.
 *
 * @example
 * ```ts
 * const required = describeInputs(Post).fields.filter((field) => field.isRequired);
 * console.log(required.map((field) => field.name));
 * ```
 */
export function describeInputs(model: ModelClass): ModelInputs {
  const definition = definitionOf(model);
  const fields = [...definition.fields].flatMap(([name, field]): InputInfo[] => {
    const link = definition.links.get(name);
    const column = definition.columnName(name);
    if (!link && !(definition.columns.has(column) && definition.isSettable(column, true)))
      return [];
    const { through, keys, columns = keys } = link?.options ?? {};
    return [
      {
        ...describeField(model, definition, name),
        role: field.kind === 'column' ? field.spec.role : undefined,
        join:
          typeof through === 'string' && columns
            ? { table: through, own: columns[0], other: columns[1] }
            : undefined,
      },
    ];
  });
  const uniques = [
    ...[...definition.columns].flatMap(([name, { options }]) => (options.unique ? [[name]] : [])),
    ...definition.uniques,
    ...(definition.mapping.key.every((name) => definition.stamps.has(name))
      ? []
      : [definition.mapping.key]),
  ];
  return {
    fields,
    uniques: uniques.map((names) => names.map((name) => definition.fieldName(name))),
    hasCallbacks: definition.callbacks.length + definition.listeners.length > 0,
    isReadOnly: definition.isReadOnly,
  };
}
