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

/** What JSON has no use for. Its list searches too. */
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

/** For the type checker only: how what wraps a scaffold knows its records. */
export interface Scaffolded<R extends AnyModel = AnyModel> {
  readonly $record?: R;
}

type ActionsWith<Suffix> = Suffix extends '' | false
  ? ScaffoldActions
  : Suffix extends string
    ? Record<`${Exclude<ScaffoldAction, 'index'>}${Suffix}`, () => Promise<Answer>>
    : unknown;

/**
 * Extends a controller with pages and JSON for a model. A method of the subclass replaces one
 * action, and a view such as app/views/posts/show.tsx replaces one generic view.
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
