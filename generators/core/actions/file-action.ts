import { encode } from '../ledger/format.ts';
import type { TemplateOptions } from './file.ts';
import { writeFile } from './file.ts';
import { updateFile } from './file-update.ts';
import type { Action, Run, UpdateRun } from './run.ts';

export class FileAction implements Action {
  readonly kind: 'file' | 'template';
  readonly subject: string;
  readonly writes: string;
  readonly source: string;
  readonly options: TemplateOptions;

  constructor(kind: 'file' | 'template', source: string, path: string, options: TemplateOptions) {
    this.kind = kind;
    this.subject = path;
    this.writes = path;
    this.source = source;
    this.options = options;
  }

  content(run: Run): Buffer {
    const { assigns = {}, shebang, transform } = this.options;
    const content = run.generator.loadTemplate(
      this.source,
      this.kind === 'template' ? assigns : undefined,
      transform,
    );
    return shebang
      ? Buffer.from(`#!${shebang}\n${content.toString().replace(/^#!.*\r?\n/, '')}`)
      : content;
  }

  async create(run: Run): Promise<void> {
    await writeFile(run, { path: this.writes }, this.content(run), this.options);
  }

  async update(run: UpdateRun): Promise<void> {
    await updateFile(run, this.writes, this.content(run), this.options);
  }

  async assume(run: Run): Promise<void> {
    run.record.actions.push({
      kind: 'file',
      path: this.writes,
      written: encode(this.content(run)),
    });
  }
}
