import type { Manifest } from '../../core/actions/manifest.ts';
import { fromApp } from '../code.ts';
import { needRuntime } from '../runtime.ts';
import { UserAddOnGenerator } from './user-system.ts';

/** The base of the generators that add a way to log in, or a second factor. */
export class LoginMethodGenerator extends UserAddOnGenerator {
  /** Writes the templates, and the migration that creates `table`. */
  protected addLoginMethod(m: Manifest, table: string, classes: string[]): void {
    const { renamed } = this;
    this.refuseRest();
    needRuntime(this, '0.7.0', 'support for more ways to log in');
    for (const name of classes) m.classCollisions(renamed(name));
    this.provideSignIn(m);
    this.copyTemplates(m);
    m.migrationTemplate('migration.ts', `create_${renamed(table)}`, { transform: renamed });
  }

  /** Adds the default export of a view to the end of a page. A page that the user has rebuilt is left alone. */
  protected addToPage(m: Manifest, page: string, component: string, view: string): void {
    const path = (name: string): string => this.renamed(`app/views/user/${name}.tsx`);
    m.insert(path(page), { element: 'div' }, `<${component} />`, {
      optional: true,
      imports: [{ ...fromApp(component, path(view)), default: true }],
    });
  }
}
