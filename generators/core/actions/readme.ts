import { type Action, type Run, say } from '../run.ts';
import { loadTemplate } from '../templates.ts';
import type { TextOptions } from './file.ts';

export class ReadmeAction implements Action {
  readonly kind = 'readme';
  readonly subject: string;
  readonly options: TextOptions;

  constructor(source: string, options: TextOptions) {
    this.subject = source;
    this.options = options;
  }

  async create(run: Run): Promise<void> {
    say(run, 'readme', this.subject);
    run.session.report.readmes.push(
      (
        await loadTemplate(
          run.generator,
          this.subject,
          this.options.assigns ?? {},
          this.options.transform,
        )
      ).toString(),
    );
  }
}
