import { Project } from './project.ts';

/** Writes a generator with this class body and these templates, and gives the path of its index file. */
export function customGenerator(body, templates = {}) {
  const home = new Project();
  home.write(
    'custom/index.ts',
    `import { Generator } from 'generator-railsish';\nexport default class extends Generator {\n${body}\n}\n`,
  );
  for (const [name, content] of Object.entries(templates))
    home.write(`custom/templates/${name}`, content);
  return home.path('custom/index.ts');
}
