// npm run bench [-- generators server …]
import { cpus } from 'node:os';

const ALL = [
  'generators',
  'recipes',
  'migrations',
  'signed-in',
  'server',
  'rows',
  'inside',
  'trash',
  'rules',
  'owners',
  'teams',
  'lookups',
  'sorting',
  'api',
  'csv',
  'summary',
  'history',
  'sample-data',
  'long-work',
  'status',
  'development',
  'existing',
  'jobs',
  'input',
  'uploads',
  'sign-in',
  'login-methods',
  'translation',
];

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : ALL)
  await (await import(`./${name}.ts`)).default();
