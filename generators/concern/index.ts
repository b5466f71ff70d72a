import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { flag } from '../core/words/flags.ts';
import { camelize } from '../core/words/inflection.ts';
import { freeVariable } from '../layout/reserved.ts';

export default class ConcernGenerator extends NamedGenerator {
  override readonly flags = {
    controller: flag.boolean('Create the mixin for controllers instead of models'),
  };

  override manifest(m: Manifest): void {
    this.refuseRest();
    const { filePath } = this.names;
    const kind = this.flags.controller.value ? 'controller' : 'model';
    const file = `app/${kind}s/concerns/${filePath}.ts`;
    const assigns = {
      file,
      mixin: freeVariable(camelize(filePath), `${camelize(filePath)}Concern`),
    };

    m.template(`${kind}.ts`, file, { assigns });
    m.template(
      `${kind}_test.ts`,
      `test/${kind === 'model' ? 'unit' : 'functional'}/concerns/${filePath}_test.ts`,
      { assigns },
    );
  }
}
