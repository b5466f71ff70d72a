import { decode, type Effect, type FileEffect } from '../../core/ledger/format.ts';
import type { Ledger } from '../../core/ledger/ledger.ts';
import { overridesOf } from '../../core/lookup/templates.ts';
import type { Project } from '../../core/session/session.ts';
import { shippedParts } from '../../layout/runtime/shipped.ts';
import { RUNTIME_FOLDER } from '../../layout/runtime/version.ts';

/**
 * What the ledger has of the runtime's files, oldest first. They are the app's run's. In apps from before
 * the package, those of an optional part belong to each run that needed the part.
 */
export function runtimeEffects(ledger: Ledger): FileEffect[] {
  const parts = shippedParts().map((name) => `${RUNTIME_FOLDER}/${name}/`);
  return ledger.runs.flatMap(({ role, actions }) => {
    const folders = role === 'application' ? [`${RUNTIME_FOLDER}/`, 'vendor/railsish-'] : parts;
    return actions.filter(
      (effect: Effect): effect is FileEffect =>
        effect.kind === 'file' && folders.some((folder) => effect.path.startsWith(folder)),
    );
  });
}

/**
 * The runtime's files used to be templates, which an app could override. What an override changed is the
 * user's edit, so the file is compared with the template that the override was copied from.
 */
function withoutOverride({ tree, ledger }: Project, effect: FileEffect): FileEffect {
  const path = `${overridesOf('app')}/${effect.path}`;
  if (!tree.read(path)?.equals(decode(effect.written))) return effect;
  const copied = ledger.history(path).findLast((event) => event.effect.kind === 'file')?.effect;
  const written = copied?.kind === 'file' ? copied.written : '';
  return written === effect.written ? effect : { ...effect, written };
}

/** What was generated last at each path. */
export function recordedFiles(project: Project): Map<string, FileEffect> {
  return new Map(
    runtimeEffects(project.ledger).map((effect) => [effect.path, withoutOverride(project, effect)]),
  );
}
