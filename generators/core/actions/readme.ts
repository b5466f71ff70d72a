import { type Action, type Run, say } from '../run.ts';
import { type Assigns, loadTemplate } from '../templates.ts';

export class ReadmeAction implements Action {
  readonly kind = 'readme';
  readonly subject: string;
  readonly assigns: Assigns;

  constructor(source: string, assigns: Assigns) {
    this.subject = source;
    this.assigns = assigns;
  }

  async create(run: Run): Promise<void> {
    say(run, 'readme', this.subject);
    run.session.report.readmes.push(
      (await loadTemplate(run.generator, this.subject, this.assigns)).toString(),
    );
  }
}
