import { join } from 'node:path';
import * as v from 'valibot';
import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { plainText } from '../core/text/content.ts';
import { findUp, readIfFile, statOf } from '../core/tree/files.ts';
import { listed, Refusal } from '../core/words/refusal.ts';
import { shipped } from '../layout/runtime/shipped.ts';
import { RUNTIME_FOLDER, runtimeOf } from '../layout/runtime/version.ts';
import { needRuntime } from '../web/runtime.ts';

const packages = v.optional(v.record(v.string(), v.unknown()), {});
const manifestSchema = v.object({
  dependencies: packages,
  devDependencies: packages,
  peerDependencies: packages,
});

function packagesOf(folder: string): v.InferOutput<typeof manifestSchema> {
  try {
    const content = readIfFile(join(folder, 'package.json')) ?? Buffer.from('{}');
    return v.parse(manifestSchema, JSON.parse(plainText(content)));
  } catch {
    return v.parse(manifestSchema, {});
  }
}

/** The app's installed packages that import the package railsish. They could not reach a copy. */
function extensionsOf(root: string): string[] {
  const { dependencies, devDependencies } = packagesOf(root);
  return Object.keys({ ...dependencies, ...devDependencies }).filter((name) => {
    const folder = (above: string): string => join(above, 'node_modules', name);
    const above = findUp(root, (each) => statOf(folder(each)) !== undefined);
    const theirs = above ? packagesOf(folder(above)) : undefined;
    return theirs && 'railsish' in { ...theirs.dependencies, ...theirs.peerDependencies };
  });
}

function assertEjectable(generator: ManifestGenerator): void {
  const { tree, ledger } = generator.project;
  if (!ledger.runs.some(({ role }) => role === 'application'))
    throw new Refusal(
      'The ledger has no record of how this app was generated, so the runtime cannot be changed. Restore .railsish/ from version control.',
    );
  if (runtimeOf(tree).isCopy) return;
  needRuntime(
    generator,
    shipped().version,
    'the latest changes, which the copied source would have',
  );
  const extensions = extensionsOf(tree.root);
  if (extensions.length > 0)
    throw new Refusal(
      `These packages import the package railsish, and would not work with a copy of it:${listed(extensions)}\nRemove them first, or move their code into the app.`,
    );
}

/** Records only the decision. The app's own run has the runtime's files, and follows it. */
export function ejectRuntime(m: Manifest, generator: ManifestGenerator): void {
  const [extra] = generator.args;
  if (extra) throw new Refusal(`--runtime takes no controller. Leave out ${extra}, or --runtime.`);
  if (!generator.replays) assertEjectable(generator);
  m.file('runtime.md', `${RUNTIME_FOLDER}/README.md`);
}
