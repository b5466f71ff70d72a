import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { buildAssets } from '../assets/manifest.ts';
import { parts } from '../kernel/lifecycle.ts';
import { appPath, SetupError } from '../kernel/settings.ts';

/** Compiles the app into dist/, file by file, so that views and migrations are still found by their paths. */
export async function build(): Promise<void> {
  rmSync(appPath('dist'), { recursive: true, force: true });
  // First, so that a mistake in the assets leaves nothing that production would take for a build.
  await buildAssets();
  const { status } = spawnSync('tsc --project tsconfig.build.json', {
    cwd: appPath(),
    shell: true,
    stdio: 'inherit',
  });
  if (status !== 0) throw new SetupError('The build failed.');

  // TypeScript leaves `#app/models/post.ts` as it is, so dist/ gets its own meaning for it.
  const sources: Record<string, string> = JSON.parse(
    readFileSync(appPath('package.json'), 'utf8'),
  ).imports;
  const imports = Object.entries(sources).flatMap(([name, target]) =>
    name.endsWith('*')
      ? ['ts', 'tsx'].map((ending) => [`${name}.${ending}`, `${target}.js`])
      : [[name, target.replace(/\.tsx?$/, '.js')]],
  );
  writeFileSync(
    appPath('dist/package.json'),
    JSON.stringify({ type: 'module', imports: Object.fromEntries(imports) }, undefined, 2),
  );
  for (const part of parts.values()) await part.build?.();
  console.log('Built dist/. With NODE_ENV=production, the scripts now run it.');
}
