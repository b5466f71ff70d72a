import { NamedGenerator } from '../base/named-generator.ts';
import { camelize } from '../core/inflection.ts';
import { hadArguments } from '../core/ledger/ledger.ts';
import type { Manifest } from '../core/manifest.ts';
import type { Names } from '../core/names.ts';
import { Refusal } from '../core/refusal.ts';
import { parseAttributes } from '../web/attributes.ts';
import { fromRuntime, importsCode, objectCode } from '../web/code.ts';
import { canHaveFixtures, Field, LABELS } from '../web/field.ts';
import { modelFlags, modelNames } from '../web/model-names.ts';
import {
  type AppModel,
  fixtureFile,
  modelFile,
  modelNamed,
  readModel,
  unitTestFile,
} from '../web/models.ts';
import { freeVariable } from '../web/reserved.ts';
import { partsFromTable, rerunAdvice } from './rerun-advice.ts';

export default class ModelGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';
  override readonly flags = modelFlags();

  protected override parseName(typed: string): Names {
    return modelNames(typed, this, this.flags);
  }

  override aliases(): string[] {
    return [this.names.pluralPath];
  }

  /** Whether migrations have changed the table since this same command made it. Other fields than the table's are refused. */
  #keepsFiles(model: AppModel, fields: readonly Field[]): boolean {
    const { tree, ledger } = this.project;
    if (this.replays || !readModel(tree, model.filePath) || !partsFromTable(tree, model, fields))
      return false;
    const repeats = ledger.runsOf(this.feature).some((run) => hadArguments(run, this.args));
    if (!repeats)
      throw new Refusal(
        `The table ${model.table} has other fields. ${rerunAdvice(this, model, fields)}`,
      );
    this.notice(
      `Migrations have changed the fields of ${model.className} since, so its files were kept.`,
    );
    return true;
  }

  override manifest(m: Manifest): void {
    const model = modelNamed(this.names);
    const attributes = parseAttributes(this.rest);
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
      collision: this.#keepsFiles(model, fields) ? ('skip' as const) : undefined,
    };
    m.template('model.ts', modelFile(model), options);
    if (!this.flags.skipMigration.value) {
      m.migrationTemplate('migration:create.ts', `create_${model.table}`, {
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
