import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { humanize } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';
import { fromApp, fromRuntime } from '../web/code.ts';
import { modelNames } from '../web/model-names.ts';
import { addToNavigation } from '../web/navigation.ts';
import { chooseAccess, earlierAccess, filterFor, parentFilter } from './access.ts';
import { scaffoldAssigns } from './assigns.ts';
import { scaffoldFlags } from './flags.ts';
import { controllerOf, guardOf } from './protection.ts';
import { provideModel } from './subject.ts';
import { isTestUnedited, testFileOf } from './tests.ts';

export default class ScaffoldGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';
  override readonly flags = scaffoldFlags();

  protected override parseName(typed: string): Names {
    return modelNames(typed, this, this.flags);
  }

  override aliases(): string[] {
    return [this.names.pluralPath];
  }

  override async manifest(m: Manifest): Promise<void> {
    const { pluralPath } = this.names;
    const access = await chooseAccess(this);
    const subject = provideModel(m, this, access);
    const { model, parent, owner } = subject;
    const { name: controller, file } = controllerOf(model);
    const guard = parent && guardOf(this, parent);
    const assigns = scaffoldAssigns(this, subject, access, guard);
    const { path } = assigns;
    const earlier = this.replays || this.runFlags.force.value ? undefined : earlierAccess(this);
    // A scaffold that is there gets its filters, and keeps the rest of its controller.
    const isTightened = earlier !== undefined && (earlier !== access || owner?.by === 'migration');
    const filters = [
      isTightened && guard && parentFilter(guard, assigns.parentKey),
      filterFor(access),
    ];

    m.classCollisions(controller, { suffix: 'Controller' });
    m.template('controller.ts', file, { assigns, collision: isTightened ? 'skip' : undefined });
    for (const { code, imports, file: source } of filters.filter((filter) => !!filter)) {
      m.insert(file, { class: controller, part: 'static' }, code, { imports });
      m.needs(source);
    }
    m.template('functional_test.ts', testFileOf(model), {
      assigns,
      collision:
        earlier && isTestUnedited(this, model) ? 'force' : isTightened ? 'skip' : undefined,
    });
    m.route(`r.resources('${path}', ${controller});`, [fromApp(controller, file)]);
    // A nested list has no address without a parent, whose own page links to it.
    if (!parent)
      addToNavigation(
        m,
        `<NavLink href="${path}">${humanize(pluralPath)}</NavLink>`,
        fromRuntime('NavLink'),
      );
  }
}
