import type { TextOptions } from './file.ts';
import { type Action, type Run, say } from './run.ts';

export class ReadmeAction implements Action {
  readonly kind = 'readme';
  readonly subject: string;
  readonly options: TextOptions;

  constructor(source: string, options: TextOptions) {
    this.subject = source;
    this.options = options;
  }

  create(run: Run): void {
    const { generator, session } = run;
    const { assigns = {}, transform } = this.options;
    say(run, 'readme', this.subject);
    const text = generator.loadTemplate(this.subject, assigns, transform).toString();
    session.report.readmes.push(generator.respell(text));
  }
}
