import { posix } from 'node:path';
import { provideFolder } from '../../core/actions/directory.ts';
import { EntryAction } from '../../core/actions/entry.ts';
import type { Action, Run, RuntimeParts, UpdateRun } from '../../core/actions/run.ts';
import type { Effect, FileEffect } from '../../core/ledger/format.ts';
import { sameFeature } from '../../core/ledger/ledger.ts';
import type { Entry } from '../../core/syntax/json-entries.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { fitPartFile } from './imports.ts';
import { shippedParts } from './shipped.ts';
import { FIRST_PACKAGE, isAtLeast, RUNTIME_FOLDER, runtimeOf, tooOld } from './version.ts';

/** The entry of package.json that makes a part importable. */
export function partImport(name: string, isCopy: boolean): Entry {
  return {
    section: 'imports',
    key: `#railsish/${name}`,
    value: isCopy ? `./${RUNTIME_FOLDER}/parts/${name}/index.ts` : `railsish/${name}`,
  };
}

/**
 * One of the runtime's own optional parts. The package and a copy both have them all, so the app needs only
 * the import. A copy from before the package has just the parts that earlier runs brought, as their files.
 */
class PartAction implements Action {
  readonly kind = 'import';
  readonly subject: string;
  readonly #name: string;

  constructor(name: string) {
    this.#name = name;
    this.subject = `package.json  #railsish/${name}`;
  }

  create(run: Run): void {
    if (!hasAllParts(run)) this.#shareFiles(run);
    this.#entry(run).create(run);
  }

  update(run: UpdateRun): void {
    if (!hasAllParts(run)) {
      const keep = () => run.claim((effect) => this.#isFile(effect));
      for (let effect = keep(); effect; effect = keep()) run.record.actions.push(effect);
    }
    this.#entry(run).update(run);
  }

  assume(run: Run): void {
    this.#entry(run).assume(run);
  }

  #entry(run: Run): EntryAction {
    const entry = partImport(this.#name, runtimeOf(run.tree).isCopy);
    const value = hasAllParts(run) ? entry.value : `./${RUNTIME_FOLDER}/${this.#name}/index.ts`;
    return new EntryAction(this.kind, { ...entry, value });
  }

  #isFile(effect: Effect): effect is FileEffect {
    return effect.kind === 'file' && effect.path.startsWith(`${RUNTIME_FOLDER}/${this.#name}/`);
  }

  /** So that they stay until the last run that needs them is destroyed. */
  #shareFiles(run: Run): void {
    const owner = run.ledger.runs.findLast(({ actions }) =>
      actions.some((effect) => this.#isFile(effect)),
    );
    if (!owner)
      throw new Refusal(
        tooOld(run.tree, `#railsish/${this.#name}`, run.generator.respell('yo railsish:update')),
      );
    if (sameFeature(owner, run.record)) return;
    for (const effect of owner.actions.filter((each) => this.#isFile(each))) {
      provideFolder(run, posix.dirname(effect.path));
      run.record.actions.push({ ...effect });
    }
  }
}

function hasAllParts({ tree }: Run): boolean {
  return isAtLeast(runtimeOf(tree).version, FIRST_PACKAGE);
}

export const runtimeParts: RuntimeParts = {
  builtIn: (name) => {
    const part = shippedParts().find((each) => name === `app:${each}`);
    return part ? new PartAction(part) : undefined;
  },
  fit: fitPartFile,
};
