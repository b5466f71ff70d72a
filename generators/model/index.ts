import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { camelize } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';
import { freeVariable } from '../layout/reserved.ts';
import { typedAttributes } from '../web/attribute-words.ts';
import { fromRuntime, importsCode, objectCode } from '../web/code.ts';
import { canHaveFixtures, Field, LABELS } from '../web/field.ts';
import { modelFlags, modelNames } from '../web/model-names.ts';
import { fixtureFile, modelFile, modelNamed, unitTestFile } from '../web/models.ts';
import { creationName, keepsFiles, rerunAdvice } from './rerun-advice.ts';

export default class ModelGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';
  override readonly flags = modelFlags();
  override readonly formats = 'long lines';

  protected override parseName(typed: string): Names {
    return modelNames(typed, this, this.flags);
  }

  override aliases(): string[] {
    return [this.names.pluralPath];
  }

  override manifest(m: Manifest): void {
    const model = modelNamed(this.names);
    const attributes = typedAttributes(this);
    const fields = attributes.map((attribute) => new Field(attribute, model, this, attributes));
    const hasFixtures = !this.flags.skipFixture.value && canHaveFixtures(fields);
    const assigns = {
      ...model,
      fields,
      hasFixtures,
      objectCode,
      labels: LABELS,
      imports: importsCode([...fromRuntime('model'), ...fields.flatMap((field) => field.imports)]),
      variable: freeVariable(this.names.variableName, 'record'),
      fixtures: `${camelize(this.names.singular)}Fixtures`,
    };

    m.classCollisions(model.className);
    for (const path of fields.flatMap((field) => field.needs)) m.needs(path);
    const options = {
      assigns,
      collision: keepsFiles(this, model, fields) ? ('skip' as const) : undefined,
    };
    m.template('model.ts', modelFile(model), options);
    if (!this.flags.skipMigration.value) {
      m.migrationTemplate('migration:create.ts', creationName(this, model), {
        assigns,
        advice: () => rerunAdvice(this, model, fields),
      });
    }
    m.template('unit_test.ts', unitTestFile(model), options);
    if (hasFixtures) m.template('fixture.ts', fixtureFile(model), options);
    else if (!this.flags.skipFixture.value)
      this.notice('No fixtures were written: a required reference has too few to refer to.');
  }
}
