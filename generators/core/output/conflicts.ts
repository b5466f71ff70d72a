import { listed, Refusal } from '../words/refusal.ts';
import { formatStatus, paintDiff, unifiedDiff } from './report.ts';
import type { Terminal } from './terminal.ts';

export type Collision = 'ask' | 'force' | 'skip';

const HELP = `  y  yes, overwrite it (destroy brings your version back)
  n  no, keep it
  a  all, overwrite this one and the rest
  q  quit, and change nothing
  d  diff, show what would change
  h  help, show this`;

/** Decides about files that exist with other content. Nothing is on disk yet when it asks. */
export class Conflicts {
  readonly #terminal: Terminal;
  readonly #unanswered: string[] = [];
  #overwriteAll = false;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  async ask(
    path: string,
    theirs: Buffer,
    ours: Buffer,
    canAsk: boolean,
  ): Promise<'force' | 'skip' | 'conflict'> {
    const terminal = this.#terminal;
    if (this.#overwriteAll) return 'force';
    if (!canAsk) {
      this.#unanswered.push(path);
      return 'conflict';
    }
    terminal.print(formatStatus(terminal, { status: 'conflict', path, depth: 0 }));
    for (;;) {
      const answer = (await terminal.ask('overwrite', `Overwrite ${path}? [Ynaqdh]`)).toLowerCase();
      this.#overwriteAll = /^a(ll)?$/.test(answer);
      if (this.#overwriteAll || /^(y(es)?)?$/.test(answer)) return 'force';
      if (/^no?$/.test(answer)) return 'skip';
      if (/^q(uit)?$/.test(answer))
        throw new Refusal('Stopped at your request. Nothing was changed.');
      terminal.print(
        /^d(iff)?$/.test(answer) ? paintDiff(terminal, unifiedDiff(path, theirs, ours)) : HELP,
      );
    }
  }

  assertAnswered(): void {
    if (this.#unanswered.length === 0) return;
    throw new Refusal(
      `These files exist with other content, so nothing was written:${listed(this.#unanswered)}\nRun again with --force to overwrite them, --skip to keep them, or --pretend --diff to compare.`,
    );
  }
}
