import { Generator } from '../base/generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { overridesOf } from '../core/lookup/templates.ts';
import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';

export default class TemplatesGenerator extends Generator {
  override readonly synopsis = 'GENERATOR [FILE…]';

  /** The copies are the user's to change, and following ours would defeat that. */
  override readonly isUpdatable = false;

  override identity(): string {
    return this.args[0] ?? '';
  }

  override async manifest(m: Manifest): Promise<void> {
    const [name, ...wanted] = this.args;
    if (!name)
      throw new Refusal(
        `GENERATOR is missing. Name the generator whose templates you want, as in: ${this.commandFor('templates')} model`,
      );
    const owner = await this.summon(name, []);
    const sources = owner.templateFiles();
    const chosen = wanted.map((file) => {
      const source = sources.find((each) => each === file || each === `${file}.ejs`);
      if (!source)
        throw new Refusal(
          `${name} has no template ${file}. ${suggest(
            file,
            sources.map((each) => each.replace(/\.ejs$/, '')),
          )}`,
        );
      return source;
    });
    // By their full path, or an override would be copied onto itself.
    for (const source of wanted.length > 0 ? chosen : sources)
      m.file(owner.templatePath(source), `${overridesOf(owner.home.id)}/${source}`);
  }
}
