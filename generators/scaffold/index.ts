import { NamedGenerator } from '../base/named-generator.ts';
import { chosenOptions } from '../core/command-line.ts';
import { flag } from '../core/flags.ts';
import { camelize, classify, humanize, underscore } from '../core/inflection.ts';
import { dependsOn } from '../core/ledger/ledger.ts';
import type { Manifest } from '../core/manifest.ts';
import type { Names } from '../core/names.ts';
import { Refusal } from '../core/refusal.ts';
import { suggest } from '../core/suggestion.ts';
import { type Attribute, columnOf, formatAttribute, parseAttributes } from '../web/attributes.ts';
import {
  APPLICATION_CONTROLLER,
  fromApp,
  fromRuntime,
  importsCode,
  optionEntries,
} from '../web/code.ts';
import { canHaveFixtures, Field } from '../web/field.ts';
import { ROUTES } from '../web/layout.ts';
import { modelFlags, modelNames } from '../web/model-names.ts';
import {
  type AppModel,
  findModel,
  fixtureLabels,
  modelFile,
  modelNamed,
  readFields,
  readModel,
} from '../web/models.ts';
import { addToNavigation } from '../web/navigation.ts';
import { controllerOf, protectionOf } from './protection.ts';

export default class ScaffoldGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [ATTRIBUTE…]';
  override readonly flags = {
    parent: flag.text('MODEL', 'Nest it under this model, and add the reference'),
    search: flag.list('FIELD,…', 'The fields to search, in place of every string and text'),
    perPage: flag.count('Records on a page, in place of 10 (50 under a parent)', 10_000),
    ...modelFlags(),
  };

  protected override parseName(typed: string): Names {
    return modelNames(typed, this, this.flags);
  }

  override aliases(): string[] {
    return [this.names.pluralPath];
  }

  override manifest(m: Manifest): void {
    const { namespace, plural, pluralPath, humanName, singular } = this.names;
    const model = modelNamed(this.names);
    const parent = this.#parent(model);
    const { attributes, labels } = this.#provideModel(m, model, parent);
    const reference = parent && attributes.find((each) => this.#refersTo(each, parent, model));
    const nesting =
      parent && reference ? [parent.pluralPath.split('/').at(-1), `:${columnOf(reference)}`] : [];
    const path = `/${[...namespace, ...nesting, plural].join('/')}`;

    const { name: controller, file } = controllerOf(model);
    const protection = parent && this.#protection(parent);
    const guard = parent && protection ? controllerOf(parent) : undefined;
    const options = optionEntries({
      friendlyName: namespace.length > 0 ? humanName : undefined,
      pluralName: namespace.length > 0 ? humanize(plural) : undefined,
      perPage: this.flags.perPage.value,
      search: this.#searchColumns(attributes),
    }).concat(parent ? `parent: ${parent.className}` : []);
    const imports = [model, ...(parent ? [parent] : [])].map((each) =>
      fromApp(each.className, modelFile(each)),
    );
    if (guard) imports.push(fromApp(guard.name, guard.file), ...fromRuntime('filtersOf'));
    const assigns = {
      guard: guard?.name,
      protection,
      parentPath: guard && protection !== 'none' && this.#firstPage(guard.name),
      controller,
      options,
      path,
      imports: importsCode([APPLICATION_CONTROLLER, ...imports, ...fromRuntime('scaffold')]),
      parentKey: reference && columnOf(reference),
      fixtures:
        protection !== 'unknown' &&
        ['one', 'two'].every((label) => labels.includes(label)) &&
        `${camelize(singular)}Fixtures`,
      hasFields: attributes.some((each) => each !== reference),
    };

    m.classCollisions(controller, { suffix: 'Controller' });
    m.template('controller.ts', file, { assigns });
    m.template('functional_test.ts', `test/functional/${pluralPath}_controller_test.ts`, {
      assigns,
    });
    m.route(`r.resources('${path}', ${controller});`, [fromApp(controller, file)]);
    // A nested list has no address without a parent, whose own page links to it.
    if (!parent)
      addToNavigation(
        m,
        `<NavLink href="${path}">${humanize(pluralPath)}</NavLink>`,
        fromRuntime('NavLink'),
      );
  }

  #parent(model: AppModel): AppModel | undefined {
    const typed = this.flags.parent.value;
    const parent = typed === undefined ? undefined : findModel(this.project.tree, typed, model);
    if (typed !== undefined && !parent) {
      throw new Refusal(
        `--parent names ${typed}, which the app does not have. Generate it first: ${this.commandFor('scaffold')} ${typed}`,
      );
    }
    if (parent?.table === model.table)
      throw new Refusal(
        `${model.className} cannot be its own --parent. Give it the attribute parent:references{${model.className}} instead.`,
      );
    return parent;
  }

  /** Settled by the first run, since `update` neither opens a route nor closes one. */
  #protection(parent: AppModel): string | undefined {
    const found = this.replays ? undefined : protectionOf(this.project.tree, parent);
    if (!found && !this.replays?.memory?.protection) return undefined;
    if (found === 'unknown')
      this.notice(
        `The scaffold runs the filters of ${controllerOf(parent).name}. Only you know how to pass them, so its generated test checks just that they apply.`,
      );
    return this.remember('protection', () => (found ? [found] : []))[0];
  }

  /** The page of the first fixture, where the controller is routed as a resource. */
  #firstPage(controller: string): string | undefined {
    const route = new RegExp(`resources\\(\\s*['"]([^'"]+)['"],\\s*${controller}\\b`);
    const path = route.exec(this.project.tree.text(ROUTES) ?? '')?.[1];
    return path && `${path.replace(/:\w+/g, '1')}/1`;
  }

  #refersTo({ type, target, name }: Attribute, parent: AppModel, model: AppModel): boolean {
    return (
      type === 'references' &&
      findModel(this.project.tree, target ?? name, model)?.table === parent.table
    );
  }

  /** Generates the model, unless the app has it and no attribute was typed. */
  #provideModel(
    m: Manifest,
    model: AppModel,
    parent: AppModel | undefined,
  ): { attributes: Attribute[]; labels: string[] } {
    const { tree, ledger } = this.project;
    const madeIt = ledger
      .runsOf(this.feature)
      .some((run) => dependsOn(run, { generator: 'railsish:model', name: model.filePath }));
    const takesExisting = this.rest.length === 0 && !madeIt && readModel(tree, model.filePath);
    const attributes = takesExisting ? readFields(tree, model) : parseAttributes(this.rest);
    const lacksParent = parent && !attributes.some((each) => this.#refersTo(each, parent, model));
    const name = parent?.filePath.split('/').at(-1) ?? '';
    const added = lacksParent
      ? [formatAttribute({ name, type: 'references', required: true, target: parent.filePath })]
      : [];

    if (takesExisting && tree.text(modelFile(model))?.includes('password_hash: secret(')) {
      throw new Refusal(
        `${model.className} is for signing in, and a scaffold has no way to set its password. For pages that manage users, run: ${this.commandFor('model-security')}`,
      );
    }
    if (takesExisting && lacksParent) {
      throw new Refusal(
        `${model.className} does not belong to ${parent.className}. First run: ${this.commandFor('migration')} Add${classify(name)}To${classify(model.table)} ${added}`,
      );
    }
    if (takesExisting) {
      m.needs(modelFile(model));
      return { attributes, labels: fixtureLabels(tree, model) };
    }
    const { parent: _parent, search: _search, perPage: _perPage, ...forModel } = this.flags;
    m.dependency('model', [this.args[0] ?? '', ...this.rest, ...added], chosenOptions(forModel));
    const all = parseAttributes([...this.rest, ...added]);
    const hasFixtures =
      !forModel.skipFixture.value &&
      canHaveFixtures(all.map((each) => new Field(each, model, this)));
    return { attributes: all, labels: hasFixtures ? ['one', 'two'] : [] };
  }

  #searchColumns(attributes: readonly Attribute[]): string[] | undefined {
    const searchable = attributes
      .filter(({ type }) => !['references', 'attachment', 'boolean', 'datetime'].includes(type))
      .map(columnOf);
    const columns = this.flags.search.value.map(underscore);
    const unknown = columns.find((column) => !searchable.includes(column));
    if (unknown)
      throw new Refusal(
        `--search names ${unknown}, which is no field of text or numbers. ${suggest(unknown, searchable)}`,
      );
    return columns.length > 0 ? columns : undefined;
  }
}
