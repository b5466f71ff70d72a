import { anyLayout, Generator } from '../base/generator.ts';
import { playRecipe, previewInsteadOfListing, readRecipe } from '../base/recipe.ts';
import type { Stage } from '../core/actions/run.ts';
import { Refusal } from '../core/words/refusal.ts';

export default class ApplyGenerator extends Generator {
  override readonly layout = anyLayout;
  override readonly synopsis = 'FILE';

  protected override async play(stage: Stage): Promise<void> {
    const [file, extra] = this.args;
    const usage = `${this.commandFor('apply')} ${this.synopsis}`;
    if (!file) throw new Refusal(`FILE is missing: ${usage}`);
    if (extra)
      throw new Refusal(`${extra} is one argument too many: ${usage}. Apply one recipe at a time.`);
    previewInsteadOfListing(this);
    await playRecipe(readRecipe(file, this.env.cwd), this, stage);
  }
}
