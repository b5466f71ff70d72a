import { posix } from 'node:path';
import { sameFeature } from '../ledger/ledger.ts';
import { Refusal } from '../words/refusal.ts';
import { provideFolder } from './directory.ts';
import { EntryAction } from './entry.ts';
import { FileAction } from './file-action.ts';
import type { Action, Author, Run, UpdateRun } from './run.ts';
import { layoutPart, say } from './run.ts';

/** A file that several runs may bring. The first writes it, and the last takes it away. */
class SharedFileAction extends FileAction {
  override content(run: Run): Buffer {
    return run.generator.runtimeParts.fit(run, this.writes, super.content(run));
  }

  override async create(run: Run): Promise<void> {
    const path = this.writes;
    const brought = run.ledger.history(path).findLast(({ effect }) => effect.kind === 'file');
    if (!brought || !run.tree.exists(path)) return super.create(run);
    say(run, 'exists', path);
    if (sameFeature(brought.run, run.record)) return;
    provideFolder(run, posix.dirname(path));
    run.record.actions.push({ ...brought.effect });
  }

  override async update(run: UpdateRun): Promise<void> {
    const history = run.ledger.history(this.writes);
    const isNewToRun = !history.some((event) => sameFeature(event.run, run.record));
    await (history.length > 0 && isNewToRun ? this.create(run) : super.update(run));
  }
}

/** A folder of the runtime that not every project needs, and the name that it is imported by. */
export class RuntimeAction implements Action {
  readonly kind = 'runtime';
  readonly subject: string;

  constructor(name: string) {
    this.subject = name;
  }

  expand(generator: Author): Action[] {
    const { folder, importName } = layoutPart(generator, 'runtime');
    const builtIn = generator.runtimeParts.builtIn(this.subject);
    if (builtIn) return [builtIn];
    const [name = '', lender] = this.subject.split(':').reverse();
    const part = `${folder}/${name}`;
    const files = (lender ? generator.templateFilesOf(lender) : generator.templateFiles()).filter(
      (path) => path.startsWith(`${part}/`),
    );
    if (!files.includes(`${part}/index.ts`))
      throw new Refusal(
        `The generator ${generator.feature.generator} has no template ${part}/index.ts.`,
      );
    const entry = {
      section: 'imports',
      key: `${importName}/${name}`,
      value: `./${part}/index.ts`,
    };
    return [
      ...files.map(
        (path) => new SharedFileAction('file', lender ? `${lender}:${path}` : path, path, {}),
      ),
      new EntryAction('import', entry),
    ];
  }
}
