import { settings } from '../../runtime/src/kernel/settings.ts';
import { Project } from './project.ts';

/** Has the runtime find these classes in app/models. Call it after `useTables`. */
export function useAppModels(models) {
  beforeEach(() => {
    const app = new Project();
    globalThis.appModels = models;
    app.write('package.json', '{ "type": "module" }');
    app.write(
      'app/models/all.js',
      `export const { ${Object.keys(models)} } = globalThis.appModels;`,
    );
    settings.root = app.root;
  });
}
