import { provideFolder } from '../core/actions/directory.ts';
import { type Action, type Run, say, type UpdateRun } from '../core/actions/run.ts';
import type { Effect } from '../core/ledger/format.ts';
import { LOCALES_FOLDER, localePath } from './tags.ts';
import { noteFor } from './texts/initial.ts';

/** Starts a language's file. It is filled at the end of the run, as it is after every later one. */
export class LocaleFileAction implements Action {
  readonly kind = 'file';
  readonly subject: string;
  readonly writes: string;
  readonly #code: string;

  constructor(code: string) {
    this.#code = code;
    this.subject = localePath(code);
    this.writes = this.subject;
  }

  create(run: Run): void {
    const { tree, ledger, record } = run;
    const path = this.writes;
    const existing = tree.read(path);
    say(run, existing ? 'exists' : 'create', path);
    const recorded = ledger.history(path).map(({ effect }) => effect.kind);
    if (existing && recorded.length > 0) return;

    const empty = { note: noteFor(tree, this.#code), models: {}, messages: {} };
    const written = `${JSON.stringify(empty, undefined, 2)}\n`;
    provideFolder(run, LOCALES_FOLDER);
    // Writing a file that was there makes the run count, so that the ledger knows the language.
    tree.write(path, existing ?? Buffer.from(written));
    if (recorded.includes('file')) return;
    const isLeftOver = ledger.all.some(({ actions }) => actions.some((each) => this.#isOwn(each)));
    record.actions.push(
      existing && !isLeftOver ? { kind: 'untouched', path } : { kind: 'file', path, written },
    );
  }

  update(run: UpdateRun): void {
    const effect = run.claim((each) => this.#isOwn(each));
    if (effect) run.record.actions.push(effect);
  }

  #isOwn(effect: Effect): boolean {
    return 'path' in effect && effect.path === this.writes;
  }
}
