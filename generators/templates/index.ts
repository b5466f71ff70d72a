import { Generator } from '../base/generator.ts';
import type { Interview } from '../base/interview.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { homeOf } from '../core/lookup/home.ts';
import { listGenerators } from '../core/lookup/lookup.ts';
import { overridesOf, templatesIn } from '../core/lookup/templates.ts';
import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';

export default class TemplatesGenerator extends Generator {
  override readonly synopsis = 'GENERATOR [FILE…]';

  /** The copies are the user's to change, and following ours would defeat that. */
  override readonly isUpdatable = false;

  override identity(): string {
    return this.args[0] ?? '';
  }

  override get asksForArguments(): boolean {
    return true;
  }

  protected override async askForArguments(interview: Interview): Promise<void> {
    const { ask, tree } = interview;
    const owners = listGenerators(tree.root)
      .map(({ name, file }) => ({ value: name, files: templatesIn(homeOf(file, name).templates) }))
      .filter(({ files }) => files.length > 0);
    const name = await ask.choose('name', 'Generator whose templates you want to change:', owners);
    const files = owners.find(({ value }) => value === name)?.files ?? [];
    const chosen = await ask.chooseMany(
      'files',
      'Templates to copy (select none for all):',
      files.map((value) => ({ value })),
    );
    interview.args = [name, ...chosen];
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
