import type { FunctionComponent } from 'preact';
import type { Answer, Controller } from '../http/controller.ts';
import { fillPath, findMount, mayUse, segmentOf } from '../http/mounts.ts';
import { unrestricted } from '../kernel/actor.ts';
import { midSentence } from '../kernel/text/labels.ts';
import type { PagedList } from '../lists/paging.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel, Model } from '../model/model.ts';
import { loadForRules } from '../model/query/lookups.ts';
import { Query } from '../model/query/query.ts';
import { findViewOf } from '../rendering/lookup.ts';
import type { Resource, ScaffoldAction } from './options.ts';

export interface ScaffoldProps {
  scaffold: Scaffolding;
  /** The record that the URL names, under a parent. */
  parent: AnyModel | undefined;
}

export interface ListProps<R extends AnyModel = Model> extends ScaffoldProps {
  list: PagedList<R>;
}

export interface RecordProps<R extends AnyModel = Model> extends ScaffoldProps {
  record: R;
}

/** Where the app may have its own view: the controller's folder, the shared one, then those of its superclasses. */
function viewNames(folders: string[], { views, suffix }: Resource, name: string): string[] {
  const file = suffix
    ? name + suffix.replace(/(?<![A-Z])[A-Z]|[A-Z](?=[a-z])/g, '_$&').toLowerCase()
    : name;
  const names = folders.map((folder) => `${folder}/${file}`);
  return views ? names.toSpliced(1, 0, `${views}/${file}`, `${views}/${name}`) : names;
}

/** One scaffold in one request: what its actions and views share. */
export class Scaffolding {
  readonly controller: Controller;
  readonly options: Resource;
  readonly parent: AnyModel | undefined;
  /** The list's path. A record's is below it. */
  readonly path: string;
  /** The same, with the names of its parameters. */
  readonly route: string;
  /** The fields to show and to assign. The parent is not among them: the URL decides it. */
  readonly fields: string[];
  /** What names a record in its path: `id`, or another column. */
  readonly param: string;
  readonly #routed: readonly string[] | undefined;

  private constructor(controller: Controller, options: Resource, parent: AnyModel | undefined) {
    const definition = definitionOf(options.model);
    const mount = findMount(
      (each) => each.resource === options && each.controller === controller.constructor,
    );
    this.controller = controller;
    this.options = options;
    this.#routed = mount?.actions;
    this.param = mount?.param ?? 'id';
    this.parent = parent;
    this.path =
      (mount && fillPath(mount.path, Object(controller.request.params))) ?? `/${definition.table}`;
    this.route = mount?.path ?? this.path;
    this.fields = definition.shown.filter(
      (name) => definition.columnName(name) !== options.parentKey,
    );
  }

  /** Enough for links, and for a scaffold that has no parent. */
  static withoutParent(controller: Controller, options: Resource): Scaffolding {
    return new Scaffolding(controller, options, undefined);
  }

  static async open(controller: Controller, options: Resource): Promise<Scaffolding> {
    const { parent, parentKey = '' } = options;
    if (!parent) return new Scaffolding(controller, options, undefined);
    const owner = await new Query(parent).find(controller.param(parentKey));
    const scaffolding = new Scaffolding(controller, options, owner);
    // What the rules need beyond the parent stays loaded on it, for every record that is built.
    await loadForRules([scaffolding.build()]);
    return scaffolding;
  }

  offers(action: ScaffoldAction): boolean {
    return this.options.actions.includes(action) && (this.#routed?.includes(action) ?? true);
  }

  /** Whether the app has a method of its own for the action. */
  replaces(action: ScaffoldAction): boolean {
    const { suffix, methods } = this.options;
    return Reflect.get(this.controller, action + suffix) !== methods.get(action);
  }

  /** Whether to show this visitor a way to the action. A form is of no use to someone who may not send it. */
  leadsTo(action: ScaffoldAction): boolean {
    const sent = action === 'new' ? 'create' : action === 'edit' ? 'update' : action;
    const { suffix } = this.options;
    return this.offers(action) && mayUse(action + suffix, sent + suffix);
  }

  /** "1 order" or "1,200 orders" */
  counted(count: number): string {
    const { friendlyName, pluralName } = this.options;
    return `${count.toLocaleString('en')} ${midSentence(count === 1 ? friendlyName : pluralName)}`;
  }

  /** The list, or the front page for a scaffold without one. */
  get listPath(): string {
    return this.offers('list') ? this.path : '/';
  }

  /** The record's page, or the list for a scaffold without one. */
  recordPath(record: AnyModel): string {
    return this.offers('show') ? this.memberPath(record) : this.listPath;
  }

  /** What the record's routes start with. */
  memberPath(record: AnyModel): string {
    return `${this.path}/${segmentOf(record, this.param)}`;
  }

  /** The records in scope, with their links, and with what they belong to unless the answer is JSON. */
  query(): Query<AnyModel> {
    const { model } = this.options;
    const { fields, links } = definitionOf(model);
    const loaded = this.fields.filter(
      (name) =>
        links.has(name) || (fields.get(name)?.kind === 'belongsTo' && !this.controller.wantsJson),
    );
    const query = this.parent ? new Query(model).where(this.#ownership()) : new Query(model);
    return loaded.length === 0 ? query : query.preload(...loaded);
  }

  find(): Promise<AnyModel> {
    const key = this.controller.param(this.param);
    return this.param === 'id'
      ? this.query().find(key)
      : this.query().whereEqual(this.param, key).firstOrThrow();
  }

  build(): AnyModel {
    if (!this.parent) return new this.options.model();
    // The parent comes from the URL, not from the user. Whether they may create the record is judged when it is saved.
    const { model, parentKey = '' } = this.options;
    const reference = definitionOf(model).fieldName(parentKey);
    return unrestricted(() => new model().assign({ [reference]: this.parent }));
  }

  /** Renders the app's own view of this name if it has one, else the generic one. */
  async render<P extends object>(
    name: string,
    generic: FunctionComponent<P & ScaffoldProps>,
    props: P,
    status?: number,
  ): Promise<Answer> {
    const { controller, options } = this;
    const view = await findViewOf<P & ScaffoldProps>(
      controller.constructor,
      `${name} ${options.suffix} ${options.views}`,
      (folders) => viewNames(folders, options, name),
    );
    return controller.render(
      view ?? generic,
      { scaffold: this, parent: this.parent, ...props },
      { status },
    );
  }

  #ownership(): object {
    const { parentKey } = this.options;
    return parentKey ? { [parentKey]: this.parent?.id } : {};
  }
}
