import type { Action, Run } from './run.ts';

/** Writes nothing. While the run stands, destroying whatever made the file is refused. */
export class NeedsAction implements Action {
  readonly kind = 'needs';
  readonly subject: string;

  constructor(path: string) {
    this.subject = path;
  }

  create(run: Run): void {
    run.record.needs.push(this.subject);
  }
}
