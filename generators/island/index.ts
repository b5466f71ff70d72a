import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { needRuntime } from '../web/runtime.ts';

/** What the component's test has in scope, beside the names that every class has to avoid. */
const TAKEN = ['Controller', 'Island', 'SampleController', 'SampleView'];

export default class IslandGenerator extends NamedGenerator {
  override manifest(m: Manifest): void {
    this.refuseRest();
    needRuntime(this, '0.3.0', 'islands');
    if (this.project.tree.exists('app/islands/.not-bundled'))
      throw new Refusal(
        'app/islands holds files of your own from before railsish used that folder for browser code. Move them elsewhere, and delete app/islands/.not-bundled.',
      );
    const { className, filePath } = this.names;
    if (TAKEN.includes(className))
      throw new Refusal(
        `The name ${className} is reserved: the island's test uses it. Choose another, such as My${className}.`,
      );
    m.classCollisions(className);
    m.template('island.tsx', `app/islands/${filePath}.tsx`);
    m.template('island_test.tsx', `test/functional/islands/${filePath}_test.tsx`);
    m.readme('INSTALL');
  }
}
