import { execFileSync, execSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' });
const packed = execFileSync(process.execPath, ['scripts/pack-runtime.js']).toString().trim();
cpSync(packed, 'dist/runtime', {
  recursive: true,
  filter: (path) => path === packed || path.endsWith('.tgz'),
});
await import('./bundle.js');
