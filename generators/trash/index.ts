import type { Interview } from '../base/interview.ts';
import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { flag } from '../core/words/flags.ts';
import { camelize } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { freeVariable } from '../layout/reserved.ts';
import { scaffoldsOf } from '../web/access/filters.ts';
import { appOptions } from '../web/access/ownership.ts';
import { teamKeyOf } from '../web/access/teams.ts';
import { fromRuntime } from '../web/code.ts';
import {
  type AppModel,
  FIELDS,
  findModel,
  fixtureLabels,
  modelFile,
} from '../web/models/models.ts';
import { addTrashFields } from '../web/parts/trash.ts';
import { needRuntime } from '../web/runtime.ts';
import { assertFitsTrash, dependentsOf } from './models.ts';

export default class TrashGenerator extends NamedGenerator {
  override readonly synopsis = 'MODEL';
  override readonly flags = {
    days: flag.count('Days to keep a destroyed record (default: 30)', 36_500),
    columns: flag.boolean(
      'Only add the fields, for a model that goes to the trash with its parent',
    ),
  };

  override get isVariant(): boolean {
    return this.flags.columns.value;
  }

  override identity(): string {
    const filePath =
      findModel(this.project.tree, this.names.filePath)?.filePath ?? this.names.filePath;
    return (this.isVariant ? 'columns/' : '') + filePath;
  }

  protected override async askForArguments(interview: Interview): Promise<void> {
    await interview.askName('Model to give a trash (such as Invoice):');
  }

  override manifest(m: Manifest): void {
    const { tree } = this.project;
    if (this.rest.length > 0)
      throw new Refusal('trash takes one model. Run it once for each model that needs a trash.');
    const model = findModel(tree, this.names.filePath);
    if (!model)
      throw new Refusal(
        `The app has no model ${this.names.className}. Generate it first: ${this.commandFor('scaffold')} ${this.names.className}`,
      );
    needRuntime(this, '0.6.0', 'a trash');
    if (!this.replays) assertFitsTrash(tree, model, this.isVariant);
    m.needs(modelFile(model));
    if (this.isVariant) this.#addFields(m, model);
    else this.#addTrash(m, model);
  }

  #addFields(m: Manifest, model: AppModel): void {
    const fields = { trashed_at: 'datetime', trashed_with: 'string' };
    for (const [name, type] of Object.entries(fields))
      m.insert(modelFile(model), FIELDS, `${name}: secret(${type}())`, {
        imports: fromRuntime('secret', type),
      });
    // Remembered, because the table may be renamed later.
    const [table] = this.remember('table', () => [model.table]);
    m.migrationTemplate('migration.ts', `add_trash_to_${table}`, { assigns: { table } });
  }

  #addTrash(m: Manifest, model: AppModel): void {
    const { tree } = this.project;
    const dependents = this.remember('dependents', () =>
      dependentsOf(tree, model).map(({ filePath }) => filePath),
    ).flatMap((path) => findModel(tree, path) ?? []);
    m.runtime('app:trash');
    for (const each of [model, ...dependents]) addTrashFields(m, each);
    const name = model.filePath.replace(/.*\//, '');
    const assigns = {
      ...model,
      days: this.flags.days.value,
      variable: freeVariable(camelize(name), 'record'),
      fixtures: `${camelize(name)}Fixtures`,
      appOptions: appOptions(true, teamKeyOf(tree, model) !== undefined),
    };
    m.template('config.ts', `config/parts/${model.filePath.replaceAll('/', '_')}_trash.ts`, {
      assigns,
    });
    if (fixtureLabels(tree, model).includes('two'))
      m.template('test.ts', `test/unit/${model.filePath}_trash_test.ts`, { assigns });

    const pages = scaffoldsOf(tree, model, 'model').filter(({ isApi }) => !isApi);
    for (const { name: controller, file } of pages)
      m.insert(file, { class: controller, part: 'extends' }, 'trash', {
        imports: [{ name: 'trash', from: '#railsish/trash' }],
      });
    if (pages.length === 0)
      this.notice(
        `${model.className} has no pages, so only your code can restore its records. After you add a scaffold, run this command again.`,
      );
  }
}
