import { camelize } from '../../core/words/inflection.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { clashesWithModel } from '../../layout/reserved.ts';
import type { Attribute } from './attributes.ts';

// Each value of an enum gives its model two methods, and a model with two of one name does not load.

function othersOf(attribute: Attribute, siblings: readonly Attribute[]): Attribute[] {
  return siblings.filter(({ name }) => name !== attribute.name);
}

export function needsPrefix(attribute: Attribute, siblings: readonly Attribute[]): boolean {
  const taken = othersOf(attribute, siblings).flatMap(({ values = [] }) => values.map(camelize));
  return (
    attribute.prefix ??
    attribute.values?.some((value) => taken.includes(camelize(value)) || clashesWithModel(value)) ??
    false
  );
}

export function assertFreeMethods(attribute: Attribute, siblings: readonly Attribute[]): void {
  const wordsOf = (each: Attribute): string[] =>
    (each.values ?? []).map((value) =>
      needsPrefix(each, siblings) ? `${each.name}_${value}` : value,
    );
  const taken = othersOf(attribute, siblings).flatMap(wordsOf).map(camelize);
  const clash = wordsOf(attribute).find(
    (word) => taken.includes(camelize(word)) || clashesWithModel(word),
  );
  if (clash)
    throw new Refusal(
      `The enum ${attribute.name} would have a method ${camelize(clash)}, which the model has already. Rename the field or the value.`,
    );
}
