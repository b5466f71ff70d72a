// The runtime that comes with this version of the generators.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as v from 'valibot';
import { packageOf } from '../../core/lookup/home.ts';
import { templatesIn } from '../../core/lookup/templates.ts';

const ROOT = packageOf(fileURLToPath(import.meta.url)).root ?? '';

const strings = v.record(v.string(), v.string());
const manifestSchema = v.object({
  version: v.string(),
  exports: strings,
  dependencies: strings,
  peerDependencies: strings,
  peerDependenciesMeta: v.record(v.string(), v.unknown()),
});

let manifest: v.InferOutput<typeof manifestSchema> | undefined;
let packed: string | undefined;

/** Its package.json. */
export function shipped(): v.InferOutput<typeof manifestSchema> {
  manifest ??= v.parse(
    manifestSchema,
    JSON.parse(readFileSync(join(ROOT, 'runtime/package.json'), 'utf8')),
  );
  return manifest;
}

/** The names of its optional parts, such as `csv`. */
export function shippedParts(): string[] {
  return Object.values(shipped().exports).flatMap(
    (file) => /^\.\/dist\/parts\/(.+)\/index\.js$/.exec(file)?.[1] ?? [],
  );
}

/** Its source files, by their path under src/. */
export function shippedSources(): Map<string, Buffer> {
  const folder = join(ROOT, 'runtime/src');
  return new Map(templatesIn(folder).map((path) => [path, readFileSync(join(folder, path))]));
}

/** The folder of its tarball. Generators that run from their sources pack it from its sources too. */
export function packedFolder(): string {
  packed ??= import.meta.url.endsWith('.ts')
    ? execFileSync(process.execPath, [join(ROOT, 'scripts/pack-runtime.js')])
        .toString()
        .trim()
    : join(ROOT, 'dist/runtime');
  return packed;
}

export function shippedTarball(): { name: string; content: Buffer } {
  const name = readdirSync(packedFolder()).find((each) => each.endsWith('.tgz')) ?? '';
  return { name, content: readFileSync(join(packedFolder(), name)) };
}
