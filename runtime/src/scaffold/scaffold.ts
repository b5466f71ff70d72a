import type { Answer, Controller, ControllerClass } from '../http/controller.ts';
import { declareCompanions } from '../http/filters.ts';
import type { Extended } from '../kernel/mixins.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';
import { actions } from './actions.ts';
import {
  COMPANIONS,
  register,
  resourceOf,
  type ScaffoldAction,
  type ScaffoldOptions,
} from './options.ts';
import { type RecordActions, recordAction } from './record_actions/macro.tsx';
import { Scaffolding } from './scaffolding.ts';

/** The actions that a JSON-only controller leaves out. Its list takes a search term too. */
const PAGES: readonly ScaffoldAction[] = ['new', 'edit', 'search'];

export interface ScaffoldActions {
  index(): Promise<Answer>;
  list(): Promise<Answer>;
  search(): Promise<Answer>;
  show(): Promise<Answer>;
  download(): Promise<Answer>;
  'new'(): Promise<Answer>;
  create(): Promise<Answer>;
  edit(): Promise<Answer>;
  update(): Promise<Answer>;
  destroy(): Promise<Answer>;
}

/**
 * Marks a controller class that `scaffold` returned, and carries the type of its records. A macro
 * uses it to accept only scaffolds and to type its callbacks. It has no effect at run time.
 *
 * @example
 * ```ts
 * function audited<Base extends ControllerClass & Scaffolded>(
 *   Base: Base,
 *   describe: (record: NonNullable<Base['$record']>) => string,
 * ) {
 *   return Object.assign(Base, { describe });
 * }
 *
 * audited(scaffold(ApplicationController, Post), (post) => post.title);
 * ```
 */
export interface Scaffolded<R extends AnyModel = AnyModel> {
  /** Exists only as a type: the scaffold's kind of record. */
  readonly $record?: R;
}

type ActionsWith<Suffix> = Suffix extends '' | false
  ? ScaffoldActions
  : Suffix extends string
    ? Record<`${Exclude<ScaffoldAction, 'index'>}${Suffix}`, () => Promise<Answer>>
    : unknown;

/**
 * Returns a subclass of a controller with the actions to list, search, show, create, edit and
 * destroy a model's records, as HTML pages and as JSON. Route it with `r.resources`. The pages read
 * the model's fields, so a new field appears by itself.
 *
 * To change an action, override its method. To replace a page, add `list.tsx`, `show.tsx`,
 * `new.tsx` or `edit.tsx` to the controller's folder, such as `app/views/posts/`. To add a button
 * that changes one record, call `this.recordAction` in a `static` block.
 *
 * A scaffold is open to everyone, unless the controller has a filter or the model has access rules.
 *
 * @example
 * ```ts
 * class PostsController extends scaffold(ApplicationController, Post, {
 *   perPage: 25,
 *   columns: ['title', 'published'],
 *   except: ['destroy'],
 * }) {
 *   static {
 *     this.recordAction('publish', {
 *       if: (post) => !post.published,
 *       run: (post) => post.update({ published: true }),
 *     });
 *   }
 * }
 * ```
 */
export function scaffold<
  Base extends ControllerClass,
  R extends AnyModel,
  const Suffix extends string | boolean = '',
>(
  Base: Base,
  model: ModelClass<R>,
  options?: ScaffoldOptions<NoInfer<R>, Suffix>,
): Extended<
  Base,
  ActionsWith<Suffix>,
  Suffix extends '' | false ? Scaffolded<R> & RecordActions<R> : unknown
>;
export function scaffold(
  Base: ControllerClass,
  model: ModelClass,
  options: ScaffoldOptions = {},
): object {
  const resource = resourceOf(model, options);
  if (Base.jsonOnly)
    resource.actions = resource.actions.filter((action) => !PAGES.includes(action));
  const Extension = class extends Base {};
  register(Extension, resource);

  for (const action of resource.actions) {
    async function perform(this: Controller): Promise<Answer> {
      // Through the method, so that whoever replaces `list` has replaced `index` too.
      if (action === 'index') return Reflect.get(this, 'list').call(this);
      const scaffolding = resource.parent
        ? await Scaffolding.open(this, resource)
        : Scaffolding.withoutParent(this, resource);
      return await actions[action](scaffolding);
    }
    const name = action + resource.suffix;
    resource.methods.set(action, perform);
    Object.defineProperty(Extension.prototype, name, {
      value: perform,
      writable: true,
      configurable: true,
    });
    declareCompanions(
      Extension,
      name,
      (COMPANIONS[action] ?? []).map((other) => other + resource.suffix),
    );
  }
  return Object.assign(Extension, { recordAction });
}
