import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Assigns } from '../core/actions/run.ts';
import { homeOf } from '../core/lookup/home.ts';
import { findGenerator, lookUp } from '../core/lookup/lookup.ts';
import { overridesOf, readTemplate, templatesIn } from '../core/lookup/templates.ts';
import { packageManagerOf } from '../core/packages/managers.ts';
import { plainText } from '../core/text/content.ts';
import { YeomanBase } from './yeoman-base.ts';

/** A generator's templates, and the project's overrides of them. */
export abstract class TemplatedBase extends YeomanBase {
  /** Returns the variables that every template of this generator can use. */
  locals(): Assigns {
    return {};
  }

  /** Returns the paths of all of the generator's templates, sorted. */
  templateFiles(): string[] {
    return templatesIn(this.sourceRoot());
  }

  /** @internal The same, of another generator. */
  templateFilesOf(lender: string): string[] {
    return templatesIn(homeOf(this.locate(lender), lender).templates);
  }

  /** Renders a template and returns its text, for example to pass it to `m.insert`. */
  async snippet(source: string, assigns: Assigns = {}): Promise<string> {
    return plainText(this.loadTemplate(source, assigns)).trimEnd();
  }

  /** @internal */
  loadTemplate(source: string, assigns?: Assigns, transform?: (text: string) => string): Buffer {
    const variables = assigns && { ...this.locals(), ...assigns };
    const content = readTemplate(
      this.home.id,
      (lender) => this.#folders(lender),
      source,
      variables,
    );
    return transform ? Buffer.from(transform(content.toString())) : content;
  }

  /** @internal Advice is written for yo and npm. This puts it in the commands that the user has. */
  respell(advice: string): string {
    // An app that this run makes is not on disk yet, so only its ledger knows the package manager.
    const newApp = this.session.newRoot
      ? this.project.ledger.runs.find(({ role }) => role === 'application')
      : undefined;
    const manager =
      newApp?.memory?.['package manager']?.[0] ?? packageManagerOf(this.destinationRoot());
    return advice
      .replace(/\byo (railsish:[\w-]+)/g, (_match, name: string) => this.commandFor(name))
      .replace(/\bnpm (run|install|test)\b/g, `${manager} $1`);
  }

  /** @internal The index file of another generator. */
  locate(name: string): string {
    const sibling = join(this.home.folder, '..', name, basename(this.resolved));
    return (
      lookUp(name, this.destinationRoot(), this.env) ??
      (existsSync(sibling) ? sibling : findGenerator(name, this.destinationRoot()))
    );
  }

  /** Where to look for this generator's templates, or a lender's: the project's overrides, then its own. */
  #folders(lender: string | undefined): string[] {
    const home = lender ? homeOf(this.locate(lender), lender) : this.home;
    return [
      this.destinationPath(overridesOf(home.id)),
      lender ? home.templates : this.sourceRoot(),
    ];
  }
}
