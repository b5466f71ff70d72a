import fs from 'node:fs';
import { join } from 'node:path';
import { settings } from '../../runtime/src/kernel/settings.ts';
import { Project, REPOSITORY } from './project.ts';
import './runtime.ts';

/** Call it inside `describe`, so that later tests do not find the app of `appWith`. */
export function restoreAppAfterwards() {
  const { root } = settings;
  after(() => Object.assign(settings, { root }));
}

/** Makes a folder with these files, and with Preact, the app of this process. */
export function appWith(files) {
  const app = new Project();
  app.write('package.json', '{ "type": "module", "imports": { "#app/*": "./app/*" } }');
  fs.mkdirSync(app.path('node_modules'));
  fs.symlinkSync(join(REPOSITORY, 'node_modules/preact'), app.path('node_modules/preact'));
  for (const [path, content] of Object.entries(files)) app.write(path, content);
  settings.root = app.root;
  return app;
}

/** The URLs of a page's stylesheets, preloads and scripts. */
export function linkedBy(html) {
  return [...html.matchAll(/(?:href|src)="(\/_assets\/.*?)"/g)].map(([, url]) => url);
}
