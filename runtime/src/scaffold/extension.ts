import { type ComponentChildren, type FunctionComponent, h } from 'preact';
import type { z } from 'zod';
import {
  type Answer,
  type Controller,
  type ControllerClass,
  currentController,
} from '../http/controller.ts';
import { admits, declareCompanions, declareFilter, lineage } from '../http/filters.ts';
import { limitUploads } from '../http/guards/upload_limit.ts';
import { reserveSegment } from '../http/mounts.ts';
import type { Extended } from '../kernel/mixins.ts';
import { assertKeys, SetupError } from '../kernel/settings.ts';
import type { AnyModel } from '../model/model.ts';
import type { Flash, FlashLink } from '../rendering/flash_messages.tsx';
import { currentPage } from '../rendering/render.tsx';
import { fillSlots } from '../views/slots.ts';
import { findResource, type Resource } from './options.ts';
import { runFilters } from './perform.ts';
import { type ListProps, type RecordProps, Scaffolding } from './scaffolding.ts';

const GUARDS = ['index', 'show', 'create', 'update', 'destroy'] as const;

/** The props of a component that is added to a list: `scaffold` and `list`. */
type OnList = Omit<ListProps<AnyModel>, 'parent'>;
/** The props of a component that is added to a record's page: `scaffold` and `record`. */
type OnRecord = Omit<RecordProps<AnyModel>, 'parent'>;

/** An action that `extendScaffold` adds, with its route. */
export interface AddedAction {
  /** Added to the list's path: `/import`, `.csv` or `/:id/history`. */
  path: string;
  /** The HTTP methods to route. */
  methods: readonly ('GET' | 'POST')[];
  /**
   * The scaffold's action whose filters run before this one. If that action is left out of the
   * scaffold or its routes, this one gets no route.
   */
  guardedAs: (typeof GUARDS)[number];
  /**
   * A limit for the request's files that is lower than the app's, and the message for exceeding it.
   */
  uploadLimit?: { bytes: number; refusal: string };
  /** Handles the request. */
  answer(scaffold: Scaffolding): Answer | Promise<Answer>;
  /**
   * Describes the action's JSON for OpenAPI. If all its actions have this, a macro can also wrap a
   * `jsonOnly` scaffold. An action that is guarded as `index` gets the list's search and filters too.
   */
  describe?(scaffold: Pick<Scaffolding, 'options' | 'fields'>): ActionDescription;
}

export interface ActionDescription {
  /** One line that says what the action does. */
  title: string;
  /** The action's own parameters. */
  query: z.ZodObject;
  /** The body of a successful response. */
  answer: z.ZodType;
}

export interface ScaffoldAdditions<Action extends string = string> {
  /** New actions, by name. Each becomes a controller method that the app can filter or override. */
  actions?: Record<Action, AddedAction>;
  /** Shown beside the list's search box, by `SearchForm`. */
  ListButtons?: FunctionComponent<OnList>;
  /**
   * Shown under the list, by `RecordTable`. `hasSelector` tells whether the table has the column of
   * `rowSelector`.
   */
  ListFooter?: FunctionComponent<OnList & { hasSelector: boolean }>;
  /**
   * Returns the function that renders each row's `SelectCell`, or `undefined` for no such column.
   */
  rowSelector?(scaffold: Scaffolding): ((record: AnyModel) => ComponentChildren) | undefined;
  /** Shown beside Edit and Destroy on a record's page, by `RecordButtons`. */
  RecordButtons?: FunctionComponent<OnRecord>;
  /** Shown under the fields on a record's page, by `Children`. */
  RecordSection?: FunctionComponent<OnRecord>;
  /** Called when an action redirects with a notice. It may give the notice a button, such as Undo. */
  noticeButton?(scaffold: Scaffolding): FlashLink | undefined;
}

const added = new WeakMap<object, [string, AddedAction][]>();

/** The actions that have been added to a controller's scaffold, by name. A subclass's replaces an inherited one. */
export function addedActionsOf(Class: object): [string, AddedAction][] {
  return [...new Map(lineage(Class).flatMap((each) => added.get(each) ?? []))];
}

/** Gives the class the method, its guard and its route. */
export function addAction(
  Class: ControllerClass,
  resource: Resource,
  name: string,
  action: AddedAction,
): void {
  const { path, methods, guardedAs, uploadLimit } = action;
  assertKeys(`The action ${name}`, action, [
    'path',
    'methods',
    'guardedAs',
    'uploadLimit',
    'answer',
    'describe',
  ]);
  if (!GUARDS.includes(guardedAs))
    throw new SetupError(
      `The action ${name} needs guardedAs, one of: ${GUARDS.join(', ')}. It names the scaffold's action whose filters run first.`,
    );
  if (!/^[./]./.test(path))
    throw new SetupError(`The path of the action ${name} has to start with a slash or a dot.`);
  const isGuarded = addedActionsOf(Class).some(([other]) => other === name);
  added.set(Class, [...(added.get(Class) ?? []), [name, action]]);
  async function method(this: Controller): Promise<Answer> {
    return action.answer(await Scaffolding.open(this, resource));
  }
  Object.defineProperty(Class.prototype, name, {
    value: method,
    writable: true,
    configurable: true,
  });
  // It replaces an inherited one, and keeps that one's filters.
  if (isGuarded) return;
  reserveSegment(path.slice(1));
  // A read-only action follows the filters of the page that it belongs to, so `except: ['index']`
  // exempts it too.
  if (!methods.includes('POST') && (guardedAs === 'index' || guardedAs === 'show'))
    declareCompanions(Class, name, guardedAs === 'index' ? ['index', 'list'] : ['show']);
  const guard = (controller: Controller): Promise<Answer | undefined> => {
    if (uploadLimit) limitUploads(controller.request, uploadLimit);
    return runFilters(controller, guardedAs);
  };
  const traits = {
    standsFor: guardedAs,
    admits: () => admits(currentController().constructor, guardedAs),
  };
  declareFilter(Class, { run: Object.assign(guard, traits), skips: false }, { only: [name] });
}

/**
 * Returns a subclass of a scaffold controller with more actions, buttons or page sections. Use it
 * to write a macro like `csv` or `bulk`, which apps wrap around `scaffold(…)`. `name` is your
 * macro's name, for error messages. The scaffold must have no suffix, and needs HTML pages unless
 * every action has `describe`.
 *
 * In an added action, read and write records with `shownList`, `shownRecord` and `performAction`,
 * so that the app's filters and overridden actions still apply.
 *
 * @example
 * ```tsx
 * function PrintView({ record }: RecordProps<AnyModel>) {
 *   return <PageHeader title={String(record)} />;
 * }
 *
 * function printable<Base extends ControllerClass>(Base: Base) {
 *   return extendScaffold(Base, 'printable', {
 *     actions: {
 *       print: {
 *         path: '/:id/print',
 *         methods: ['GET'],
 *         guardedAs: 'show',
 *         answer: async (scaffold) =>
 *           scaffold.render('print', PrintView, { record: await shownRecord(scaffold) }),
 *       },
 *     },
 *     RecordButtons: ({ scaffold, record }) => (
 *       <a class="button" href={`${scaffold.memberPath(record)}/print`}>Print</a>
 *     ),
 *   });
 * }
 *
 * class PostsController extends printable(scaffold(ApplicationController, Post)) {}
 * ```
 */
export function extendScaffold<Base extends ControllerClass, Action extends string = never>(
  Base: Base,
  name: string,
  additions: ScaffoldAdditions<Action>,
): Extended<Base, Record<Action, () => Promise<Answer>>>;
export function extendScaffold(
  Base: ControllerClass,
  name: string,
  additions: ScaffoldAdditions,
): object {
  const {
    actions = {},
    ListButtons,
    ListFooter,
    rowSelector,
    RecordButtons,
    RecordSection,
    noticeButton,
    ...others
  } = additions;
  assertKeys('extendScaffold()', others, [
    'actions',
    'ListButtons',
    'ListFooter',
    'rowSelector',
    'RecordButtons',
    'RecordSection',
    'noticeButton',
  ]);
  const resource = findResource(Base, '');
  const all = Object.values(actions);
  const servesJson = all.length > 0 && all.every((action) => action.describe);
  if (!resource || (Base.jsonOnly && !servesJson))
    throw new SetupError(
      `${name}() takes a scaffold that has pages and no suffix: ${name}(scaffold(ApplicationController, Post)).`,
    );
  const taken = Object.keys(actions).find(
    (action) =>
      addedActionsOf(Base).some(([other]) => other === action) || resource.methods.has(action),
  );
  if (taken)
    throw new SetupError(`${name}() adds the action "${taken}", which the scaffold has already.`);

  const Extension = class extends Base {
    override redirect(location: string, flash: Flash = {}): Answer {
      const button = flash.notice && noticeButton?.(Scaffolding.withoutParent(this, resource));
      return super.redirect(location, button ? { button, ...flash } : flash);
    }
  };
  for (const [action, given] of Object.entries(actions))
    addAction(Extension, resource, action, given);

  const scaffold = (): Scaffolding => Scaffolding.withoutParent(currentController(), resource);

  const isOwn = (record: AnyModel): boolean => record instanceof resource.model;
  fillSlots(Extension, {
    listButtons: (list) => ListButtons && h(ListButtons, { scaffold: scaffold(), list }),
    listFooter: (list) =>
      ListFooter &&
      h(ListFooter, { scaffold: scaffold(), list, hasSelector: !!currentPage().selector }),
    rowSelector: () => rowSelector?.(scaffold()),
    recordButtons: (record) =>
      RecordButtons && isOwn(record) && h(RecordButtons, { scaffold: scaffold(), record }),
    recordSection: (record) =>
      RecordSection && isOwn(record) && h(RecordSection, { scaffold: scaffold(), record }),
  });
  return Extension;
}
