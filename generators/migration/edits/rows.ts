import type { Manifest } from '../../core/actions/manifest.ts';
import { Refusal } from '../../core/words/refusal.ts';
import type { Attribute } from '../../web/fields/attributes.ts';
import { holderOf, isFitForRow, positionOf, withPosition } from '../../web/fields/rows.ts';
import { FIELDS, modelFile } from '../../web/models/models.ts';
import type { Subject } from '../plan.ts';

// What a migration has to mind in a model whose records are rows inside another.

export function refuseUnfitForRow(
  { tree, model }: Subject,
  attributes: readonly Attribute[],
): void {
  const unfit = attributes.find((each) => !isFitForRow(each));
  const holder = unfit && model && holderOf(tree, model);
  if (holder)
    throw new Refusal(
      `${model?.className} is inside ${holder.parent.className}, and a row can have no files or many-to-many links. Add ${unfit?.name} to ${holder.parent.className} instead.`,
    );
}

/** Refuses to remove the field that keeps the rows' order, or to make it anything but a plain integer. */
export function refuseLosingOrder({ tree, model }: Subject, name: string, to?: Attribute): void {
  const holder = model && holderOf(tree, model);
  if (!holder || positionOf(holder.association) !== name) return;
  if (to?.type === 'integer' && to.index !== 'uniq') return;
  throw new Refusal(
    `${name} keeps the order of ${holder.association.name} inside ${holder.parent.className}, so it has to stay an integer that is not unique. To do without it, first remove the option inside in ${modelFile(holder.parent)}.`,
  );
}

export function renamePosition(
  m: Manifest,
  { tree, model }: Subject,
  from: string,
  to: string,
): void {
  const holder = model && holderOf(tree, model);
  if (!holder || positionOf(holder.association) !== from) return;
  m.rewrite(modelFile(holder.parent), FIELDS, ({ key, code }) =>
    key === holder.association.name ? withPosition(code, to) : undefined,
  );
}
