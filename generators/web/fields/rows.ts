import type { Tree } from '../../core/tree/tree.ts';
import { literal } from '../../core/words/literal.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { type AppModel, findModel, modelFile, readFields } from '../models/models.ts';
import { type Association, readAssociations } from './associations.ts';
import { type Attribute, isLink } from './attributes.ts';

// Reads and writes `hasMany(() => LineItem, { inside: true })`.

export function holdsRows({ code }: Pick<Association, 'code'>): boolean {
  return /\binside:\s*true\b/.test(code);
}

export function isFitForRow(attribute: Attribute): boolean {
  return !isLink(attribute) && !attribute.type.startsWith('attachment');
}

/** The association of `parent` that has the model's records as rows. */
export function rowsOf(tree: Tree, parent: AppModel, model: AppModel): Association | undefined {
  return readAssociations(tree, parent).find(
    (each) => each.target === model.className && holdsRows(each),
  );
}

/** The model that has this one's records as rows, if any does. */
export function holderOf(
  tree: Tree,
  model: AppModel,
): { parent: AppModel; association: Association } | undefined {
  for (const { type, name, target } of tree.exists(modelFile(model))
    ? readFields(tree, model)
    : []) {
    const parent = type === 'references' && findModel(tree, target ?? name, model);
    const association = parent && rowsOf(tree, parent, model);
    if (association) return { parent, association };
  }
  return undefined;
}

const ORDER = /(?<=\border:\s*['"])\w+/;

/** The field that keeps the rows' order. */
export function positionOf({ code }: Association): string {
  return ORDER.exec(code)?.[0] ?? 'position';
}

export function withPosition(code: string, position: string): string {
  return ORDER.test(code)
    ? code.replace(ORDER, position)
    : code.replace(/\binside:\s*true/, `$&, order: ${literal(position)}`);
}

/** The code of a `hasMany`, changed to hold rows in the order of the field `position`. */
export function withInside(code: string, position: string): string {
  if (holdsRows({ code })) return code;
  const [, call, options = ''] =
    /^(\w+:\s*hasMany\(\s*\(\)\s*=>\s*\w+)\s*(?:,\s*(?:\{([^{}]*)\}\s*,?\s*)?)?\)$/.exec(code) ??
    [];
  if (!call || /\/[/*]|\border\b|\.\.\./.test(options))
    throw new Refusal(
      `The generator cannot edit the association ${code.replace(/:.*/s, '')}. Give it the option inside: true by hand, with no other order than ${position}, and run the command again.`,
    );
  // Rows are always destroyed with their parent.
  const kept = options
    .split(',')
    .map((each) => each.trim())
    .filter((each) => each && !each.startsWith('dependent'));
  const order = position === 'position' ? [] : [`order: ${literal(position)}`];
  return `${call}, { ${[...kept, 'inside: true', ...order].join(', ')} })`;
}
