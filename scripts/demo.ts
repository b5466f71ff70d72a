// Generates an app in tmp/, and serves it: a blog, or with `npm run demo -- invoicing` an invoicing service.
import { spawn, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createEnv } from 'yeoman-environment';
import { finishInvoicing, RECIPE } from '../test/samples/invoicing/finish.ts';
import { linkPackages } from './link-packages.ts';

const repository = fileURLToPath(new URL('..', import.meta.url));
const [choice = 'blog'] = process.argv.slice(2);
const app = join(repository, 'tmp', choice);

const COMMANDS = [
  'model-security',
  'scaffold Author name:string!:uniq bio:text --access=login',
  'scaffold Tag name:string!:uniq --access=admin',
  'scaffold Post title:string! author:references! tags:many status:enum:draft:live featured:boolean published_on:date cover:attachment --access=login --csv --bulk --columns=title,author,tags,status,published_on',
  'migration AddBodyToPosts body:text',
  'scaffold Comment name:string! body:text! --parent=Post',
  'eject authors show',
  'scaffold Note title:string!:uniq body:text --access=owner',
  'concern publishable',
];

async function generate(cwd: string, command: string, ...paths: string[]): Promise<void> {
  console.log(`$ yo railsish:${[command, ...paths].join(' ')}`);
  const [name = '', ...words] = [...command.split(' '), ...paths];
  const resolved = join(repository, 'generators', name, 'index.ts');
  const env = createEnv({ cwd });
  env.register((await import(pathToFileURL(resolved).href)).default, {
    namespace: `railsish:${name}`,
    resolved,
  });
  await env.run([`railsish:${name}`, ...words, '--quiet', '--skip-install']);
}

function script(name: string): void {
  console.log(`$ npm run ${name}`);
  const { status } = spawnSync(`npm run --silent ${name}`, {
    cwd: app,
    shell: true,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 0);
}

const DEMOS: Record<string, () => Promise<void>> = {
  async blog() {
    for (const command of COMMANDS) await generate(app, command);
    copyFileSync(join(repository, 'docs/scaffold.png'), join(app, 'db/cover.png'));
  },
  async invoicing() {
    await generate(app, 'apply', RECIPE);
    await finishInvoicing(app, (command) => generate(app, command));
  },
};

if (!Object.hasOwn(DEMOS, choice)) {
  console.error(`There is no demo "${choice}". Choose from: ${Object.keys(DEMOS).join(', ')}.`);
  process.exit(1);
}
rmSync(app, { recursive: true, force: true });
mkdirSync(join(repository, 'tmp'), { recursive: true });
await generate(join(repository, 'tmp'), `app ${choice} --skip-install --skip-git`);
linkPackages(app);
await DEMOS[choice]?.();
copyFileSync(join(repository, `scripts/demo-${choice}-seeds.ts.txt`), join(app, 'db/seeds.ts'));
script('db:migrate');
script('db:seed');

console.log('$ npm start');
// Not through a shell, which would keep a signal from the server.
const server = spawn(process.execPath, ['lib/railsish/start.js', 'serve'], {
  cwd: app,
  stdio: 'inherit',
});
process.on('SIGTERM', () => server.kill());
server.on('exit', (code) => process.exit(code ?? 0));
