import { type ComponentChildren, type FunctionComponent, h } from 'preact';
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
import { currentPage } from '../rendering/render.tsx';
import { fillSlots } from '../views/slots.ts';
import { findResource, type Resource } from './options.ts';
import { runFilters } from './perform.ts';
import { type ListProps, type RecordProps, Scaffolding } from './scaffolding.ts';

const GUARDS = ['index', 'show', 'create', 'update', 'destroy'] as const;

type OnList = Omit<ListProps<AnyModel>, 'parent'>;
type OnRecord = Omit<RecordProps<AnyModel>, 'parent'>;

export interface AddedAction {
  /** Follows the list's path: `/import`, `.csv` or `/:id/history`. */
  path: string;
  methods: readonly ('GET' | 'POST')[];
  /** The scaffold's action whose filters run first. Where that is left out, so is this. */
  guardedAs: (typeof GUARDS)[number];
  /** A lower limit than the app's for the request's files, and what to say to someone who sends more. */
  uploadLimit?: { bytes: number; refusal: string };
  answer(scaffold: Scaffolding): Answer | Promise<Answer>;
}

export interface ScaffoldAdditions<Action extends string = string> {
  /** Each becomes a method of the controller, which the app can filter or replace. */
  actions?: Record<Action, AddedAction>;
  /** Beside the search box. */
  ListButtons?: FunctionComponent<OnList>;
  /** Under the table. `hasSelector` says whether the table has the column of `rowSelector`. */
  ListFooter?: FunctionComponent<OnList & { hasSelector: boolean }>;
  /** Gives what fills a column before the others, or nothing for no such column. */
  rowSelector?(scaffold: Scaffolding): ((record: AnyModel) => ComponentChildren) | undefined;
  /** Beside Edit and Destroy. */
  RecordButtons?: FunctionComponent<OnRecord>;
  /** Under the record's fields. */
  RecordSection?: FunctionComponent<OnRecord>;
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
  ]);
  if (!GUARDS.includes(guardedAs))
    throw new SetupError(`The action ${name} needs guardedAs, one of: ${GUARDS.join(', ')}.`);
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
  // What only reads is as open as the page that it goes with: `except: ['index']` exempts it too.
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

/** Adds actions, buttons and sections to a scaffold. `name` is the calling macro's, for messages. */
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
    ...others
  } = additions;
  assertKeys('extendScaffold()', others, [
    'actions',
    'ListButtons',
    'ListFooter',
    'rowSelector',
    'RecordButtons',
    'RecordSection',
  ]);
  const resource = findResource(Base, '');
  if (!resource || Base.jsonOnly)
    throw new SetupError(
      `${name}() takes a scaffold that has pages and no suffix: ${name}(scaffold(ApplicationController, Post)).`,
    );
  const taken = Object.keys(actions).find(
    (action) =>
      addedActionsOf(Base).some(([other]) => other === action) || resource.methods.has(action),
  );
  if (taken)
    throw new SetupError(`${name}() adds the action "${taken}", which the scaffold has already.`);

  const Extension = class extends Base {};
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
