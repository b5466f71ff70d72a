// Generates an app in tmp/demo, and serves it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createEnv } from 'yeoman-environment';

const repository = fileURLToPath(new URL('..', import.meta.url));
const app = join(repository, 'tmp/demo');

async function generate(cwd: string, command: string): Promise<void> {
  console.log(`$ yo railsish:${command}`);
  const [name = '', ...words] = command.split(' ');
  const resolved = join(repository, 'generators', name, 'index.ts');
  const env = createEnv({ cwd });
  env.register((await import(pathToFileURL(resolved).href)).default, {
    namespace: `railsish:${name}`,
    resolved,
  });
  await env.run([`railsish:${name}`, ...words, '--quiet']);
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

rmSync(app, { recursive: true, force: true });
mkdirSync(join(repository, 'tmp'), { recursive: true });
await generate(join(repository, 'tmp'), 'app demo --skip-install --skip-git');
// This repository's development packages include every one that an app needs.
symlinkSync(join(repository, 'node_modules'), join(app, 'node_modules'), 'junction');
await generate(app, 'model Post title:string! body:text');
await generate(app, 'controller pages home');
script('db:migrate');
script('start');
