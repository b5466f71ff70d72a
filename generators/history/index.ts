import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { camelize } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { scaffoldsOf } from '../web/access/filters.ts';
import {
  type AppModel,
  findModel,
  modelFile,
  tableOption,
  unitTestFile,
} from '../web/models/models.ts';
import { needRuntime } from '../web/runtime.ts';

const MACRO = { name: 'history', from: '#railsish/history' };

export default class HistoryGenerator extends NamedGenerator {
  override readonly synopsis = 'MODEL';

  override manifest(m: Manifest): void {
    this.refuseRest();
    needRuntime(this, '0.6.0', 'the history of records');
    const model = this.#model();
    m.needs(modelFile(model));
    m.runtime('app:history');
    m.migrationTemplate('migration.ts', 'create_railsish_history');
    m.template('part.ts', `config/parts/${model.filePath}_history.ts`, { assigns: { model } });
    this.#wrapScaffolds(m, model);
    this.#writeTest(m, model);
    m.readme('INSTALL');
  }

  #model(): AppModel {
    const { tree } = this.project;
    const { className } = this.names;
    const model = findModel(tree, this.args[0] ?? className);
    if (!model)
      throw new Refusal(
        `There is no model ${className}. To create it, run: ${this.commandFor('scaffold')} ${className}`,
      );
    if (tableOption(tree, model, 'key') === false || tableOption(tree, model, 'readOnly') === true)
      throw new Refusal(
        `${model.className} is read-only or has no primary key, so the app makes no changes to it that could be recorded.`,
      );
    return model;
  }

  #wrapScaffolds(m: Manifest, model: AppModel): void {
    // Remembered, so that an update does not publish the history on a scaffold that was added since.
    const controllers = this.remember('controllers', () =>
      scaffoldsOf(this.project.tree, model, 'model').map(({ name, file }) => `${name} ${file}`),
    );
    for (const each of controllers) {
      const [name = '', file = ''] = each.split(/ (.*)/);
      m.insert(file, { class: name, part: 'extends' }, MACRO.name, { imports: [MACRO] });
    }
    if (controllers.length === 0)
      this.notice(
        `${model.className} has no scaffold, so no page shows its history. Read it with historyOf(), or add a scaffold and run this generator again.`,
      );
  }

  /** It makes a record in the same way as the model's own test. */
  #writeTest(m: Manifest, model: AppModel): void {
    const [appOptions] = this.remember('test', () => {
      const text = this.project.tree.text(unitTestFile(model)) ?? '';
      const options = /\buseApp\((\{[\w\s:,'"]*\})?\)/.exec(text);
      return options && /\.take\(['"]two['"]\)/.test(text) ? [options[1] ?? ''] : [];
    });
    if (appOptions === undefined) {
      this.notice(`No test was written, because ${unitTestFile(model)} uses no fixture "two".`);
      return;
    }
    m.template('unit_test.ts', `test/unit/${model.filePath}_history_test.ts`, {
      assigns: { model, appOptions, fixtures: `${camelize(this.names.singular)}Fixtures` },
    });
  }
}
