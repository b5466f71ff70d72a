import { Generator } from '../base/generator.ts';
import type { Interview } from '../base/interview.ts';
import { hasLocales, LOCALES_CONFIGURATION } from '../base/locale-upkeep.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { asPath } from '../core/ledger/ledger.ts';
import { flag } from '../core/words/flags.ts';
import { Refusal } from '../core/words/refusal.ts';
import { needRuntime } from '../web/runtime.ts';
import { addMessages } from './code/adding.ts';
import { setDefault } from './configuration.ts';
import { LocaleFileAction } from './file-action.ts';
import { ENGLISH, languageTag, localePath } from './tags.ts';
import { shippedTranslation } from './texts/shipped.ts';

export { upkeep } from './upkeep.ts';

export default class LocaleGenerator extends Generator {
  override readonly synopsis = 'CODE';
  override readonly flags = {
    default: flag.boolean('Use this language for visitors who ask for none that the app has'),
  };

  override identity(): string {
    const [typed, extra] = this.args;
    const command = this.commandFor('locale');
    if (!typed?.trim())
      throw new Refusal(`CODE is missing. Name the language by its tag, as in: ${command} de`);
    if (extra)
      throw new Refusal(
        `${extra} is one argument too many. Run ${command} once for each language.`,
      );
    return languageTag(typed);
  }

  override aliases(): string[] {
    const path = asPath(this.identity());
    return path === this.identity() ? [] : [path];
  }

  override manifest(m: Manifest): void {
    const code = this.identity();
    needRuntime(this, '0.8.0', 'support for translation');
    // What all languages share is the run of English, so it stays until the last of them has gone.
    if (code === ENGLISH) this.#setUp(m);
    else m.dependency('railsish:locale', [ENGLISH], { default: false });
    m.add(new LocaleFileAction(code));
    if (this.flags.default.value) m.review(LOCALES_CONFIGURATION, (run) => setDefault(run, code));
    if (code !== ENGLISH && !this.project.tree.exists(localePath(code)))
      m.readme('INSTALL', {
        assigns: {
          code,
          path: localePath(code),
          isShipped: shippedTranslation(this.project.tree, code) !== undefined,
        },
      });
  }

  override get asksForArguments(): boolean {
    return true;
  }

  protected override askForArguments(interview: Interview): Promise<void> {
    return interview.askName('Language tag, such as de or pt-BR:');
  }

  #setUp(m: Manifest): void {
    const { tree, ledger } = this.project;
    const isThere = tree.exists(LOCALES_CONFIGURATION);
    if (isThere && !hasLocales(tree))
      throw new Refusal(
        `${LOCALES_CONFIGURATION} exists, and does not import #railsish/locales. Rename that file, and run this again.`,
      );
    m.runtime('app:locales');
    m.scripts({ 'locales:check': 'node lib/railsish/start.js locales:check' });
    const wroteIt = this.replays?.actions.some(
      (effect) => effect.kind === 'file' && effect.path === LOCALES_CONFIGURATION,
    );
    if (wroteIt ?? !isThere) m.template(LOCALES_CONFIGURATION, LOCALES_CONFIGURATION);
    if (!isThere || ledger.runsOf(this.feature).length === 0)
      m.review('calls of t() in the generated code', addMessages);
  }
}
