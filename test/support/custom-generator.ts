import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Project, REPOSITORY } from './project.ts';

/** Writes a generator with this class body and these templates, and gives the path of its index file. */
export function customGenerator(body, templates = {}) {
  const home = new Project();
  const base = pathToFileURL(join(REPOSITORY, 'generators/base/generator.ts'));
  home.write(
    'custom/index.mjs',
    `import { Generator } from '${base}';\nexport default class extends Generator {\n${body}\n}\n`,
  );
  for (const [name, content] of Object.entries(templates))
    home.write(`custom/templates/${name}`, content);
  return home.path('custom/index.mjs');
}
