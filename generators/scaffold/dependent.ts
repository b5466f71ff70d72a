import { canDeferToApp } from '../web/deferral.ts';
import type { Attribute } from '../web/fields/attributes.ts';
import { findInverses } from '../web/fields/inverses.ts';
import { type AppModel, modelFile, readFields } from '../web/models/models.ts';
import type { Scaffolder } from './flags.ts';

/** A run of an earlier release keeps its form when it is updated or repeated, so that no app starts to destroy more. */
function isWanted(generator: Scaffolder): boolean {
  const earlier = generator.replays ?? generator.project.ledger.runsOf(generator.feature)[0];
  const wanted = earlier ? earlier.memory?.dependent !== undefined : canDeferToApp(generator);
  if (wanted) generator.remember('dependent', () => ['yes']);
  return wanted;
}

/** The reference by which a nested scaffold's new model goes with its parent. A model that was there stays as it is. */
export function dependentOn(
  generator: Scaffolder,
  model: AppModel,
  parent: AppModel,
  reference: Attribute | undefined,
  modelExists: boolean,
): string | undefined {
  if (!reference) return undefined;
  const [{ tree }, own, other] = [generator.project, model.className, parent.className];
  if (!modelExists && !generator.flags.skipInverse.value && isWanted(generator)) {
    generator.notice(
      `Each ${own} is destroyed with its ${other}. To block the destroy instead, remove the dependent option in ${modelFile(parent)}.`,
    );
    return reference.name;
  }
  const inverses = modelExists
    ? findInverses(tree, model, parent, reference.name, readFields(tree, model))
    : [];
  if (!inverses.some(({ code }) => code.includes('dependent')))
    generator.notice(
      `No ${other} can be destroyed while it has any ${own}. To destroy them together, set dependent: 'destroy' on the association in ${modelFile(parent)}.`,
    );
  return undefined;
}
