import type { Tree } from '../../core/tree/tree.ts';
import { literal } from '../../core/words/literal.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { type AppModel, findModel, modelFile, readFields } from '../models/models.ts';
import { type Association, readAssociations } from './associations.ts';

// Reads and writes `hasMany(() => LineItem, { inside: true })`.

export function holdsRows({ code }: Pick<Association, 'code'>): boolean {
  return /\binside:\s*true\b/.test(code);
}

/** The models that have this one's records as rows. */
export function parentsAround(tree: Tree, model: AppModel): AppModel[] {
  if (!tree.exists(modelFile(model))) return [];
  return readFields(tree, model)
    .flatMap(({ type, name, target }) =>
      type === 'references' ? (findModel(tree, target ?? name, model) ?? []) : [],
    )
    .filter((parent) =>
      readAssociations(tree, parent).some(
        (each) => each.target === model.className && holdsRows(each),
      ),
    );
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
