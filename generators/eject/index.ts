import { NamedGenerator, withoutSuffix } from '../base/named-generator.ts';
import { camelize, classify, humanize } from '../core/inflection.ts';
import type { Manifest } from '../core/manifest.ts';
import type { Names } from '../core/names.ts';
import { Refusal } from '../core/refusal.ts';
import { suggest } from '../core/suggestion.ts';
import { type Assigns, literal } from '../core/templates.ts';
import { columnOf } from '../web/attributes.ts';
import { fromApp, fromRuntime, guardedJsx, importsCode, jsxTag, valueCode } from '../web/code.ts';
import { type AppModel, findModel, modelFile, readFields } from '../web/models.ts';
import { freeVariable } from '../web/reserved.ts';
import { readScaffold, type ScaffoldSource } from './scaffold-source.ts';

/** Each action's view, and what its code takes from the runtime. */
const ACTIONS: Record<string, { view?: string; uses: string[] }> = {
  list: { view: 'list', uses: ['paginate'] },
  show: { view: 'show', uses: ['visible'] },
  new: { view: 'new', uses: [] },
  create: { view: 'new', uses: ['submit'] },
  edit: { view: 'edit', uses: [] },
  update: { view: 'edit', uses: ['submit'] },
  destroy: { uses: ['isRefusedDestroy', 'submitDestroy'] },
};

function importOf(model: AppModel) {
  return fromApp(model.className, modelFile(model));
}

export default class EjectGenerator extends NamedGenerator {
  override readonly synopsis = 'CONTROLLER [ACTION…]';

  protected override parseName(typed: string): Names {
    return withoutSuffix(typed, 'controller');
  }

  override async manifest(m: Manifest): Promise<void> {
    const { tree } = this.project;
    const { filePath, pluralPath } = this.names;
    const file = `app/controllers/${filePath}_controller.ts`;
    if (!tree.exists(file)) {
      const hint = tree.exists(`app/controllers/${pluralPath}_controller.ts`)
        ? `Did you mean ${pluralPath}?`
        : "Name a scaffold's controller, such as posts.";
      throw new Refusal(`There is no ${file}. ${hint}`);
    }
    const source = readScaffold(tree, file);
    const assigns = this.#assigns(source);
    const actions = this.#actions(source);
    const views = new Set(actions.flatMap((action) => ACTIONS[action]?.view ?? []));
    const viewFile = (view: string): string => `app/views/${filePath}/${view}.tsx`;

    if (views.has('new') || views.has('edit')) views.add('form');
    // A view that is there is the user's own, and the scaffold has been rendering it.
    const collision = this.runFlags.force.value ? 'force' : 'skip';
    for (const view of views) {
      const template = view === 'new' || view === 'edit' ? 'page' : view;
      m.template(`views/${template}.tsx`, viewFile(view), {
        assigns: { ...assigns, view },
        collision,
      });
    }
    for (const action of actions) {
      const { view, uses = [] } = ACTIONS[action] ?? {};
      const models = [source.model, ...(source.parent ? [source.parent] : [])];
      const viewImport = view
        ? [{ ...fromApp(`${classify(view)}View`, viewFile(view)), default: true }]
        : [];
      const code = await this.snippet(`actions/${action}.ts`, assigns);
      m.insert(file, { class: source.controller }, code, {
        imports: [
          ...models.map(importOf),
          ...viewImport,
          ...fromRuntime(...uses, ...(code.includes('unrestricted(') ? ['unrestricted'] : [])),
        ],
      });
    }
  }

  #actions({ offers }: ScaffoldSource): string[] {
    const offered = Object.keys(ACTIONS).filter(offers);
    const typed = this.rest.map((word) => (word === 'index' ? 'list' : word));
    const unknown = typed.find((action) => !offered.includes(action));
    if (unknown)
      throw new Refusal(
        `The scaffold has no action ${unknown} to eject. ${suggest(unknown, offered)}`,
      );
    return offered.filter((action) => typed.length === 0 || typed.includes(action));
  }

  #assigns(source: ScaffoldSource): Assigns {
    const { tree } = this.project;
    const { model, parent, offers } = source;
    const all = readFields(tree, model);
    const reference =
      parent &&
      all.find(
        ({ type, target }) =>
          type === 'references' && findModel(tree, target ?? 'none')?.table === parent.table,
      );
    const fields = all.filter((field) => field !== reference);
    const references = fields
      .filter(({ type }) => type === 'references')
      .map(({ name }) => literal(name));
    const variable = freeVariable(camelize(model.filePath.replace(/^.*\//, '')), 'record');
    const ownership = reference ? `{ ${columnOf(reference)}: parent.id }` : '';
    const scoped = `${model.className}${ownership && `.where(${ownership})`}`;
    const preloaded =
      references.length > 0 ? `${scoped}.preload(${references.join(', ')})` : scoped;

    /** The code for a path under the list's. */
    const path = (tail = ''): string => {
      const text =
        source.path.replace(/:\w+/g, () => `\${parent.id}`) +
        tail.replace(':id', `\${${variable}.id}`);
      return text.includes('${') ? `\`${text}\`` : literal(text);
    };
    const listPath = offers('list') ? path() : "'/'";
    const attribute = (code: string): string =>
      /^'[^"{}&\\]*'$/.test(code) ? `"${code.slice(1, -1)}"` : `{${code}}`;
    const types = [model, ...(parent ? [parent] : [])].map((each) => ({
      ...importOf(each),
      name: `type ${each.className}`,
    }));
    return {
      ...source,
      className: model.className,
      variable,
      fields: fields.map(({ name }) => name),
      modelImport: importOf(model),
      blank: reference
        ? `unrestricted(() => ${model.className}.build({ ${reference.name === 'parent' ? '' : `${reference.name}: `}parent }))`
        : `${model.className}.build()`,
      scoped,
      preloaded,
      path,
      listPath,
      trail: `[${[parent && 'parent', offers('list') && `[${literal(source.pluralName)}, ${listPath}]`].filter(Boolean).join(', ')}]`,
      recordPath: offers('show') ? path('/:id') : listPath,
      findParent:
        parent && reference
          ? `const parent = await ${parent.className}.find(this.params.${columnOf(reference)});\n  `
          : '',
      props: (own: string) => `{ ${own}${parent ? ', parent' : ''} }`,
      propTypes: (own: string) => `{ ${own}${parent ? `; parent: ${parent.className}` : ''} }`,
      recordProp: variable === 'record' ? 'record' : `record: ${variable}`,
      imports: (runtime: (string | false)[], ...others: { name: string; from: string }[]) =>
        importsCode([
          ...types,
          ...others,
          ...fromRuntime(...runtime.filter((name) => name !== false)),
        ]),
      attribute,
      text: (words: string) => (/[{}<>&]/.test(words) ? `{${literal(words)}}` : words),
      humanize,
      guardedJsx,
      jsxTag,
      valueCode,
    };
  }
}
