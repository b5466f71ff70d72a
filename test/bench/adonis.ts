import { delimiter } from 'node:path';
import { NPM_INSTALL, run } from '../support/installation.ts';
import { Project } from '../support/project.ts';

const PACKAGES = [
  '@adonisjs/core@7',
  '@adonisjs/assembler@8',
  '@adonisjs/lucid@22',
  '@poppinss/ts-exec@1',
  'edge.js@6',
  'hot-hook@1',
  'luxon@3',
  'reflect-metadata',
  'typescript@5',
  'youch@4',
];

const IGNITOR = `import 'reflect-metadata';
import { Ignitor } from '@adonisjs/core';

const root = new URL('../', import.meta.url);
const importer = (path: string) => import(path.startsWith('.') ? new URL(path, root).href : path);
const ignitor = new Ignitor(root, { importer });
`;

/** Its own starter downloads a kit, so this is the least that serves a page from a model, a controller and a view. */
const FILES = {
  'package.json': JSON.stringify({
    type: 'module',
    imports: { '#controllers/*': './app/controllers/*.js', '#models/*': './app/models/*.js' },
    hotHook: { boundaries: ['./app/controllers/**/*.ts'] },
  }),
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      module: 'nodenext',
      target: 'esnext',
      rewriteRelativeImportExtensions: true,
    },
  }),
  '.env': 'HOST=127.0.0.1\n',
  'ace.js': "import '@poppinss/ts-exec';\nawait import('./bin/console.js');\n",
  'bin/console.ts': `${IGNITOR}await ignitor.ace().handle(process.argv.slice(2));\n`,
  'bin/server.ts': `${IGNITOR}await ignitor.httpServer().start();\n`,
  'adonisrc.ts': `import { defineConfig } from '@adonisjs/core/app';

export default defineConfig({
  commands: [() => import('@adonisjs/core/commands')],
  providers: [
    () => import('@adonisjs/core/providers/app_provider'),
    () => import('@adonisjs/core/providers/edge_provider'),
    () => import('@adonisjs/lucid/database_provider'),
  ],
  preloads: [() => import('./start/routes.js')],
});
`,
  'config/app.ts': `import { defineConfig } from '@adonisjs/core/http';

export const http = defineConfig({});
`,
  'config/encryption.ts': `import { defineConfig, drivers } from '@adonisjs/core/encryption';

export default defineConfig({ default: 'gcm', list: { gcm: drivers.aes256gcm({ id: 'gcm', keys: ['k'.repeat(32)] }) } });
`,
  'config/logger.ts': `export default { default: 'app', loggers: { app: { enabled: true } } };\n`,
  'config/database.ts': `export default {
  connection: 'sqlite',
  connections: { sqlite: { client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true } },
};
`,
  'start/routes.ts': `import router from '@adonisjs/core/services/router';

const PagesController = () => import('#controllers/pages_controller');
router.get('/pages/route-0', [PagesController, 'home']).as('marked');
router.get('/pages/home', [PagesController, 'home']);
`,
  'app/models/post.ts': `import { BaseModel } from '@adonisjs/lucid/orm';

export default class Post extends BaseModel {
  static mark = 'model-0';
}
`,
  'app/controllers/pages_controller.ts': `import Post from '#models/post';

export default class PagesController {
  home({ view }) {
    return view.render('home', { marks: \`controller-0 \${Post.mark}\` });
  }
}
`,
  'resources/views/home.edge': '<html><head></head><body><p>view-0 {{ marks }}</p></body></html>\n',
};

/** A minimal AdonisJS 7 app. `nodeFolder` has Node 24, which it needs. */
export function newAdonisApp(nodeFolder) {
  const app = new Project();
  for (const [path, text] of Object.entries(FILES)) app.write(path, text);
  run('npm', [...NPM_INSTALL, ...PACKAGES], {
    cwd: app.root,
    env: { ...process.env, PATH: nodeFolder + delimiter + process.env.PATH },
  });
  return app;
}
