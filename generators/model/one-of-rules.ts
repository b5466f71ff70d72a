import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { addInheritance } from '../web/access/ownership.ts';
import type { OneOf } from '../web/fields/one-of.ts';
import { type AppModel, modelFile } from '../web/models/models.ts';

/** Makes each record as private as the one that it refers to, unless it has an owner, whose rules then decide. */
export function followSubjects(
  m: Manifest,
  generator: ManifestGenerator,
  model: AppModel,
  oneOf: OneOf,
  hasOwner: boolean,
): void {
  const start = `A ${model.className} does not follow the row rules of its ${oneOf.name}`;
  if (oneOf.leadsBackTo(generator.project.tree, model))
    generator.notice(
      `${start}, which can be another ${model.className}. If it should be private, add rules to ${modelFile(model)}.`,
    );
  else if (hasOwner)
    generator.notice(
      `${start}. To apply those too, add this.inheritRowRules('${oneOf.name}') to ${modelFile(model)}.`,
    );
  else addInheritance(m, model, oneOf.name);
}
