import { NamedGenerator, withoutSuffix } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { camelize } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';
import { CONTROLLER_MEMBERS } from '../layout/reserved.ts';
import { APPLICATION_CONTROLLER, fromApp, importsCode } from '../web/code.ts';
import { parseActions } from '../web/pages/actions.ts';

export default class ControllerGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ACTION…]';

  protected override parseName(typed: string): Names {
    return withoutSuffix(typed, 'controller');
  }

  override manifest(m: Manifest): void {
    const { className, filePath } = this.names;
    const controller = `${className}Controller`;
    const file = `app/controllers/${filePath}_controller.ts`;
    const added = parseActions(this.rest, 'controller', CONTROLLER_MEMBERS);
    // The routes of earlier runs stay, so their actions have to.
    const actions = parseActions(
      [...this.earlierRest(), ...this.rest],
      'controller',
      CONTROLLER_MEMBERS,
    );
    const viewOf = (action: { file: string }): string => `app/views/${filePath}/${action.file}.tsx`;
    const imports = importsCode([
      APPLICATION_CONTROLLER,
      ...actions.map((action) => ({
        ...fromApp(`${action.className}View`, viewOf(action)),
        default: true,
      })),
    ]);

    m.classCollisions(controller, { suffix: 'Controller' });
    m.template('controller.ts', file, { assigns: { actions, imports } });
    m.template('functional_test.ts', `test/functional/${filePath}_controller_test.ts`, {
      assigns: { actions },
    });
    m.dependency('helper', [`${filePath}_helper`]);
    for (const action of added) {
      m.template('view.tsx', viewOf(action), {
        assigns: { action, helper: `${camelize(filePath)}Title` },
      });
      m.route(`r.get('/${filePath}/${action.file}', ${controller}, '${action.method}');`, [
        fromApp(controller, file),
      ]);
    }
  }
}
