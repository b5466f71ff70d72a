import type { Manifest } from '../core/actions/manifest.ts';
import type { Place } from '../core/syntax/places.ts';
import type { Tree } from '../core/tree/tree.ts';
import type { Field } from '../web/field.ts';
import {
  type AppModel,
  FIELDS,
  fixtureFile,
  fixtureLabels,
  modelFile,
  unitTestFile,
} from '../web/models.ts';

// A model's fixtures and unit test change with its fields, so that the app's tests still pass.

const MISSING_FIELDS: Place = { variable: 'missingFields' };

function listsMissingFields(model: AppModel, tree: Tree): boolean {
  return tree.text(unitTestFile(model))?.includes('missingFields') ?? false;
}

export function addField(m: Manifest, model: AppModel, field: Field, tree: Tree): void {
  m.insert(modelFile(model), FIELDS, field.declaration, { imports: field.imports });
  fixtureLabels(tree, model).forEach((property, position) => {
    const code = field.fixtureCode(position);
    if (code)
      m.insert(fixtureFile(model), { call: 'fixtures', property }, code, {
        imports: field.fixtureImports,
        optional: true,
      });
  });
  if (field.missingCode && listsMissingFields(model, tree))
    m.insert(unitTestFile(model), MISSING_FIELDS, field.missingCode, { optional: true });
}

export function removeField(m: Manifest, model: AppModel, field: Field, tree: Tree): void {
  m.remove(modelFile(model), FIELDS, field.name);
  for (const property of fixtureLabels(tree, model)) {
    m.remove(fixtureFile(model), { call: 'fixtures', property }, field.name, { optional: true });
  }
  if (field.missingCode && listsMissingFields(model, tree))
    m.remove(unitTestFile(model), MISSING_FIELDS, field.name, { optional: true });
}
