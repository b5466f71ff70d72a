import { Definition, definitionOf, targetOf } from './definition.ts';
import { Errors, type Labels, withLabels } from './errors.ts';
import { fieldLabel, type Named } from './names.ts';

function labelsOf(model: Named): Labels {
  return (field, rows) => {
    const Class = typeof model === 'function' ? model : model.constructor;
    const definition = model instanceof Definition ? model : definitionOf(Class);
    const association = rows && definition.inside.get(rows);
    return fieldLabel(association ? targetOf(association) : model, field);
  };
}

/** Errors whose full messages have the labels of the model's fields. */
export function errorsFor(model: Named): Errors {
  return new Errors(labelsOf(model));
}

/**
 * Puts the label of a model's field in front of a validation message, in the current language. The
 * key is one of `errors.toJSON()`. For a row inside the record, that is `line_items.0.quantity` or
 * `line_items.0`.
 *
 * @example
 * ```ts
 * fullMessage(Post, 'title', "can't be blank"); // "Title can't be blank"
 * ```
 */
export function fullMessage(model: Named, key: string, message: string): string {
  return withLabels(labelsOf(model), key, message);
}
