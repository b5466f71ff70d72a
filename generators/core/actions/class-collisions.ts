import { exportsName } from '../syntax/exports.ts';
import { Refusal } from '../words/refusal.ts';
import { type Action, layoutPart, type Run } from './run.ts';

export interface ClassCollisionsOptions {
  /** What the generator appends to the typed name, such as `Controller`. Offered names leave it out. */
  suffix?: string;
}

function alternatives(name: string): string[] {
  return [`${name}Entry`, `${name}Item`, `Custom${name}`, `App${name}`, `My${name}`];
}

export class ClassCollisionsAction implements Action {
  readonly kind = 'classCollisions';
  readonly subject: string;
  readonly suffix: string;

  constructor(name: string, options: ClassCollisionsOptions) {
    this.subject = name;
    this.suffix = options.suffix ?? '';
  }

  check(run: Run, actions: readonly Action[]): void {
    const { folder, reserved } = layoutPart(run, 'classes');
    // A file that this manifest writes is the conflict prompt's business.
    const others = run.tree
      .files(folder)
      .filter(
        (path) => /\.[cm]?[jt]sx?$/.test(path) && !actions.some((action) => action.writes === path),
      )
      .map((path) => ({ path, text: run.tree.text(path) ?? '' }));
    const objection = (name: string): string | undefined => {
      const owner = others.find(
        ({ path, text }) => text.includes(name) && exportsName(text, path, name),
      );
      const reason = reserved(name);
      return reason ? `reserved: ${reason}` : owner && `taken: ${owner.path} exports it`;
    };

    const problem = objection(this.subject);
    if (!problem) return;
    const stem = this.subject.slice(0, this.subject.length - this.suffix.length);
    const free = alternatives(stem).filter((name) => !objection(name + this.suffix));
    throw new Refusal(
      `The name ${this.subject} is ${problem}. These names are free: ${free.slice(0, 3).join(', ')}.`,
    );
  }
}
