import { NamedGenerator, withoutSuffix } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { camelize } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';

export default class HelperGenerator extends NamedGenerator {
  protected override parseName(typed: string): Names {
    return withoutSuffix(typed, 'helper');
  }

  override manifest(m: Manifest): void {
    this.refuseRest();
    const { filePath } = this.names;
    const assigns = { functionName: `${camelize(filePath)}Title` };
    m.template('helper.ts', `app/helpers/${filePath}_helper.ts`, { assigns });
    m.template('helper_test.ts', `test/unit/helpers/${filePath}_helper_test.ts`, { assigns });
  }
}
