import type { FunctionComponent } from 'preact';
import type { Answer, Controller } from '../http/controller.ts';
import { fillPath, findMount, mayUse, segmentOf } from '../http/mounts.ts';
import { unrestricted } from '../kernel/actor.ts';
import { translate } from '../kernel/language/messages.ts';
import type { PagedList } from '../lists/paging.ts';
import { definitionOf } from '../model/definition.ts';
import type { AnyModel, Model } from '../model/model.ts';
import { type ModelWords, modelWords } from '../model/names.ts';
import { loadForRules } from '../model/query/lookups.ts';
import { Query } from '../model/query/query.ts';
import { findViewOf } from '../rendering/lookup.ts';
import type { Resource, ScaffoldAction } from './options.ts';

/**
 * The props that every view of a scaffold receives, including one that `Scaffolding.render`
 * renders.
 *
 * @example
 * ```tsx
 * function HelpView({ scaffold }: ScaffoldProps) {
 *   return <a href={scaffold.listPath}>Back to {scaffold.words.models}</a>;
 * }
 * ```
 */
export interface ScaffoldProps {
  /** The scaffold's paths, options and fields. */
  scaffold: Scaffolding;
  /** The parent record that the path names, if the scaffold has a `parent`. */
  parent: AnyModel | undefined;
}

/**
 * The props of a view that replaces a scaffold's list, such as `app/views/posts/list.tsx`.
 *
 * @example
 * ```tsx
 * export default function ListView({ scaffold, list }: ListProps<Post>) {
 *   return (
 *     <>
 *       <PageHeader title="Posts" />
 *       {list.records.map((post) => (
 *         <p key={post.id}><a href={scaffold.recordPath(post)}>{post.title}</a></p>
 *       ))}
 *       <Pagination list={list} />
 *     </>
 *   );
 * }
 * ```
 */
export interface ListProps<R extends AnyModel = Model> extends ScaffoldProps {
  /** The requested page of records. */
  list: PagedList<R>;
}

/**
 * The props of a view that replaces a scaffold's `show`, `new` or `edit` page, such as
 * `app/views/posts/edit.tsx`.
 *
 * @example
 * ```tsx
 * export default function EditView({ scaffold, record }: RecordProps<Post>) {
 *   return (
 *     <RecordForm record={record} action={scaffold.memberPath(record)} button="Save">
 *       <FormField record={record} name="title" />
 *     </RecordForm>
 *   );
 * }
 * ```
 */
export interface RecordProps<R extends AnyModel = Model> extends ScaffoldProps {
  /** The record to show or edit. On the `new` page it is not saved yet. */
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

/**
 * A scaffold's state for one request: its paths, options and parent record. Views receive it as the
 * `scaffold` prop, and the actions of `extendScaffold` as their argument.
 *
 * @example
 * ```tsx
 * function EditLink({ scaffold, post }: { scaffold: Scaffolding; post: Post }) {
 *   if (!scaffold.leadsTo('edit') || !post.isWritable()) return null;
 *   return <a href={`${scaffold.memberPath(post)}/edit`}>Edit</a>;
 * }
 * ```
 */
export class Scaffolding {
  /** The controller that is handling the request. */
  readonly controller: Controller;
  /** The options that were passed to `scaffold`, with their defaults, and the `model`. */
  readonly options: Resource;
  /** The parent record that the path names, if the scaffold has a `parent`. */
  readonly parent: AnyModel | undefined;
  /** The list's path, such as `/posts/1/comments`. The form for a new record posts to it. */
  readonly path: string;
  /** The list's path with its parameter names, such as `/posts/:post_id/comments`. */
  readonly route: string;
  /** The fields to show and to assign. The parent is left out, because the path decides it. */
  readonly fields: string[];
  /** The associations whose rows are shown and assigned along with the fields. */
  readonly rows: string[];
  /** The field that identifies a record in its path: `id`, or the route's `param`. */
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
    this.rows = [...definition.inside.keys()];
  }

  /** Creates one without loading the parent, which is enough for building links. */
  static withoutParent(controller: Controller, options: Resource): Scaffolding {
    return new Scaffolding(controller, options, undefined);
  }

  /** Creates one and loads its parent. It throws `RecordNotFound` if the parent does not exist. */
  static async open(controller: Controller, options: Resource): Promise<Scaffolding> {
    const { parent, parentKey = '' } = options;
    if (!parent) return new Scaffolding(controller, options, undefined);
    const owner = await new Query(parent).find(controller.param(parentKey));
    const scaffolding = new Scaffolding(controller, options, owner);
    // What the rules need beyond the parent stays loaded on it, for every record that is built.
    await loadForRules([scaffolding.build()]);
    return scaffolding;
  }

  /** Whether the scaffold has this action, and the routes include it. */
  offers(action: ScaffoldAction): boolean {
    return this.options.actions.includes(action) && (this.#routed?.includes(action) ?? true);
  }

  /** Whether the app's controller overrides this action. */
  replaces(action: ScaffoldAction): boolean {
    const { suffix, methods } = this.options;
    return Reflect.get(this.controller, action + suffix) !== methods.get(action);
  }

  /**
   * Whether to show this visitor a link to the action: it is offered, and `mayUse` allows it. For
   * `new` and `edit`, `mayUse` must also allow `create` or `update`.
   */
  leadsTo(action: ScaffoldAction): boolean {
    const sent = action === 'new' ? 'create' : action === 'edit' ? 'update' : action;
    const { suffix } = this.options;
    return this.offers(action) && mayUse(action + suffix, sent + suffix);
  }

  /**
   * The records' names in the current language, as values for a message. The `friendlyName` and
   * `pluralName` in `options` are always English.
   */
  get words(): ModelWords {
    const { model, friendlyName, pluralName } = this.options;
    return modelWords(model, { name: friendlyName, plural: pluralName });
  }

  /** Returns a number with the records' name, such as "1 order" or "1,200 orders". */
  counted(count: number): string {
    return translate('{count, plural, one {# {model}} other {# {models}}}', {
      ...this.words,
      count,
    });
  }

  /** The list's path, or `/` if the scaffold has no list. */
  get listPath(): string {
    return this.offers('list') ? this.path : '/';
  }

  /** The path of the record's page, or `listPath` if the scaffold has no `show` action. */
  recordPath(record: AnyModel): string {
    return this.offers('show') ? this.memberPath(record) : this.listPath;
  }

  /** The start of the record's paths, such as `/posts/1`. The edit form posts to it. */
  memberPath(record: AnyModel): string {
    return `${this.path}/${segmentOf(record, this.param)}`;
  }

  /**
   * A query for the scaffold's records, limited to the parent's. It preloads the many-to-many
   * fields, and either the `belongsTo` fields for a page or the `rows` for JSON.
   */
  query(): Query<AnyModel> {
    const { model } = this.options;
    const { fields, links } = definitionOf(model);
    const loaded = this.fields.filter(
      (name) =>
        links.has(name) || (fields.get(name)?.kind === 'belongsTo' && !this.controller.wantsJson),
    );
    if (this.controller.wantsJson) loaded.push(...this.rows);
    const query = this.parent ? new Query(model).where(this.#ownership()) : new Query(model);
    return loaded.length === 0 ? query : query.preload(...loaded);
  }

  /**
   * Loads the record that the path names, or throws `RecordNotFound`. In an added action, prefer
   * `shownRecord`, which also respects the app's own `show`.
   */
  find(): Promise<AnyModel> {
    const key = this.controller.param(this.param);
    return this.param === 'id'
      ? this.query().find(key)
      : this.query().whereEqual(this.param, key).firstOrThrow();
  }

  /** Returns a new, unsaved record, with its parent set. */
  build(): AnyModel {
    if (!this.parent) return new this.options.model();
    // The parent comes from the URL, not from the user. Whether they may create the record is judged when it is saved.
    const { model, parentKey = '' } = this.options;
    const reference = definitionOf(model).fieldName(parentKey);
    return unrestricted(() => new model().assign({ [reference]: this.parent }));
  }

  /**
   * Renders the app's view of this name, such as `app/views/posts/print.tsx`, or `generic` if the
   * app has none. The view receives `props` and the `ScaffoldProps`.
   */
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
