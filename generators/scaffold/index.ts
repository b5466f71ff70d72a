import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { humanize } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';
import { fromApp, fromRuntime } from '../web/code.ts';
import { modelNames } from '../web/model-names.ts';
import { addToNavigation } from '../web/navigation.ts';
import { scaffoldAssigns } from './assigns.ts';
import { scaffoldFlags } from './flags.ts';
import { controllerOf } from './protection.ts';
import { provideModel } from './subject.ts';

export default class ScaffoldGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';
  override readonly flags = scaffoldFlags();

  protected override parseName(typed: string): Names {
    return modelNames(typed, this, this.flags);
  }

  override aliases(): string[] {
    return [this.names.pluralPath];
  }

  override manifest(m: Manifest): void {
    const { pluralPath } = this.names;
    const subject = provideModel(m, this);
    const { name: controller, file } = controllerOf(subject.model);
    const assigns = scaffoldAssigns(this, subject);
    const { path } = assigns;

    m.classCollisions(controller, { suffix: 'Controller' });
    m.template('controller.ts', file, { assigns });
    m.template('functional_test.ts', `test/functional/${pluralPath}_controller_test.ts`, {
      assigns,
    });
    m.route(`r.resources('${path}', ${controller});`, [fromApp(controller, file)]);
    // A nested list has no address without a parent, whose own page links to it.
    if (!subject.parent)
      addToNavigation(
        m,
        `<NavLink href="${path}">${humanize(pluralPath)}</NavLink>`,
        fromRuntime('NavLink'),
      );
  }
}
