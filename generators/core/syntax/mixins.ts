import type { CallExpression, Node } from '@babel/types';
import { findClass, type Place } from './places.ts';
import { descendants, endOf, ShapeError, type Source, splice, startOf } from './source.ts';

function superclass(source: Source, place: Place): Node {
  const { superClass } = findClass(source, place);
  if (!superClass) throw new ShapeError(`its class ${place.class} extends nothing`);
  return superClass;
}

function findMixin(source: Source, place: Place, name: string): CallExpression | undefined {
  return descendants(superclass(source, place))
    .filter((node) => node.type === 'CallExpression')
    .find(({ callee }) => callee.type === 'Identifier' && callee.name === name);
}

export function hasMixin(source: Source, place: Place, name: string): boolean {
  return findMixin(source, place, name) !== undefined;
}

/** `extends Base` becomes `extends name(Base)`. */
export function addMixin(source: Source, place: Place, name: string): string {
  const base = superclass(source, place);
  return splice(
    source.text,
    startOf(base),
    endOf(base),
    `${name}(${source.text.slice(startOf(base), endOf(base))})`,
  );
}

export function removeMixin(source: Source, place: Place, name: string): string {
  const call = findMixin(source, place, name);
  const [base] = call?.arguments ?? [];
  if (!call || !base) return source.text;
  return splice(
    source.text,
    startOf(call),
    endOf(call),
    source.text.slice(startOf(base), endOf(base)),
  );
}
