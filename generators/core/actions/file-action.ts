import { encode } from '../ledger/format.ts';
import type { TemplateOptions } from './file.ts';
import { writeFile } from './file.ts';
import { updateFile } from './file-update.ts';
import type { Action, Conversion, Run, UpdateRun } from './run.ts';

export class FileAction implements Action {
  readonly kind: 'file' | 'template';
  readonly subject: string;
  readonly writes: string;
  readonly source: string;
  readonly options: TemplateOptions;
  #conversion: Conversion | undefined;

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

  convertWith(conversion: Conversion): void {
    this.#conversion = conversion;
  }

  async create(run: Run): Promise<void> {
    await this.#play(run, (content) =>
      writeFile(run, { path: this.writes }, content, this.options),
    );
  }

  async update(run: UpdateRun): Promise<void> {
    await this.#play(run, (content) => updateFile(run, this.writes, content, this.options));
  }

  async assume(run: Run): Promise<void> {
    await this.#play(run, async (content) => {
      run.record.actions.push({ kind: 'file', path: this.writes, written: encode(content) });
    });
  }

  async #play(run: Run, write: (content: Buffer) => Promise<void>): Promise<void> {
    const [path, original] = [this.writes, this.content(run)];
    const content = this.#conversion?.file(path, original) ?? original;
    await write(content);
    if (content.equals(original)) return;
    const effect = run.record.actions.at(-1);
    if (effect?.kind !== 'file' || effect.path !== path || effect.written !== encode(content))
      return;
    effect.original ??= { written: encode(original) };
    run.session.formatter.note(path, 'always');
  }
}
