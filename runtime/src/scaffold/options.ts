import { assertKeys, SetupError } from '../kernel/settings.ts';
import { humanize } from '../kernel/text/words.ts';
import { definitionOf, foreignKeys, isModelClass } from '../model/definition.ts';
import type { AnyModel, ModelClass } from '../model/model.ts';

export const ACTIONS = [
  'index',
  'list',
  'search',
  'show',
  'download',
  'new',
  'create',
  'edit',
  'update',
  'destroy',
] as const;
export type ScaffoldAction = (typeof ACTIONS)[number];

/**
 * Actions that reveal nothing beyond what other actions do. Naming one of those others in `only`,
 * `except` or a filter also covers the action here.
 */
export const COMPANIONS: Partial<Record<ScaffoldAction, ScaffoldAction[]>> = {
  index: ['list'],
  list: ['index'],
  search: ['index', 'list'],
  download: ['show'],
};

const WRITING = ['new', 'create', 'edit', 'update', 'destroy'] as const;
const OF_ONE = ['show', 'download'] as const;

export interface ScaffoldOptions<
  R extends AnyModel = AnyModel,
  Suffix extends string | boolean = string | boolean,
> {
  /** The name of one record on the pages, such as "Blog post". The default comes from the model. */
  friendlyName?: string;
  /**
   * The name of several records. The default is `friendlyName` with an "s" if you set that, and
   * otherwise comes from the table's name.
   */
  pluralName?: string;
  /** The number of records on a page of the list. The default is 10, or 50 with a `parent`. */
  perPage?: number;
  /**
   * Includes only these actions. `index` or `list` covers both and `search`, and `show` covers
   * `download`.
   */
  only?: readonly ScaffoldAction[];
  /** Leaves out these actions, and those that they cover (see `only`). */
  except?: readonly ScaffoldAction[];
  /**
   * The columns to search. The default is every `string` and `text` field, the id, and the names of
   * the records that this one belongs to.
   */
  search?: readonly R['$types']['column'][];
  /** The fields that the list can be filtered by. The default is all. */
  filters?: readonly R['$types']['field'][];
  /**
   * The list's columns. The default is every field, or six of them if there are more than seven.
   */
  columns?: readonly R['$types']['field'][];
  /**
   * A folder in `app/views/` with views that several controllers share. A view in the controller's
   * own folder takes precedence.
   */
  views?: string;
  /**
   * Added to each action's name, so that one controller can hold several scaffolds: `'Post'`
   * defines `listPost`, `showPost` and so on, and no `index`. `true` uses the model's name. Pass
   * the suffix to `r.resources` too.
   */
  suffix?: Suffix;
  /**
   * Nests the scaffold under another model, as in `/posts/:post_id/comments`. Every action is
   * limited to the parent in the path. The model needs a `belongsTo` for the parent.
   */
  parent?: ModelClass;
}

/** The options, checked and with their defaults filled in. */
export interface Resource extends ScaffoldOptions {
  model: ModelClass;
  friendlyName: string;
  pluralName: string;
  perPage: number;
  suffix: string;
  actions: ScaffoldAction[];
  /** The column that refers to the parent, and the URL's parameter. */
  parentKey: string | undefined;
  /** The macro's own methods, by action. */
  methods: Map<string, unknown>;
}

export function chosenActions(
  { only, except }: Pick<ScaffoldOptions, 'only' | 'except'>,
  suffix = '',
): ScaffoldAction[] {
  const unknown = [...(only ?? []), ...(except ?? [])].find((action) => !ACTIONS.includes(action));
  if (unknown)
    throw new SetupError(`A scaffold has no action "${unknown}". It has: ${ACTIONS.join(', ')}.`);
  const among = (list: readonly ScaffoldAction[], action: ScaffoldAction): boolean =>
    [action, ...(COMPANIONS[action] ?? [])].some((name) => list.includes(name));
  return ACTIONS.filter(
    (action) =>
      among(only ?? ACTIONS, action) &&
      !among(except ?? [], action) &&
      !(suffix && action === 'index'),
  );
}

export function resourceOf(model: ModelClass, options: ScaffoldOptions): Resource {
  assertKeys('scaffold()', options, [
    'friendlyName',
    'pluralName',
    'perPage',
    'only',
    'except',
    'search',
    'filters',
    'columns',
    'views',
    'suffix',
    'parent',
  ]);
  if (!isModelClass(model))
    throw new SetupError(
      'scaffold() takes a controller class, then a model class: scaffold(ApplicationController, Post).',
    );
  const definition = definitionOf(model);
  const { parent, perPage = parent ? 50 : 10 } = options;
  const [parentKey] = parent ? foreignKeys(model, definitionOf(parent).table) : [];
  if (parent && !parentKey)
    throw new SetupError(
      `${model.name} needs a belongsTo(() => ${parent.name}) to have it as its parent.`,
    );
  if (!Number.isInteger(perPage) || perPage < 1)
    throw new SetupError('In scaffold(), perPage has to be a whole number above 0.');
  for (const column of options.search ?? []) definition.column(column);
  const listable = [...definition.listed, ...definition.oneOfs.keys()];
  const unknown = [...(options.filters ?? []), ...(options.columns ?? [])].find(
    (name) => !listable.includes(name),
  );
  if (unknown)
    throw new SetupError(
      `The list of ${model.name} cannot have "${unknown}" in the columns or filters of scaffold(). Choose from: ${listable.join(', ')}.`,
    );

  const lacking: ScaffoldAction[] = [
    ...(definition.isReadOnly ? WRITING : []),
    ...(definition.hasKey ? [] : OF_ONE),
  ];
  const suffix = options.suffix === true ? model.name : options.suffix || '';
  const friendlyName = options.friendlyName ?? humanize(model.name);
  const pluralName =
    options.pluralName ?? (options.friendlyName ? `${friendlyName}s` : humanize(definition.table));
  return {
    ...options,
    model,
    friendlyName,
    pluralName,
    perPage,
    suffix,
    parentKey,
    methods: new Map(),
    actions: chosenActions(options, suffix).filter((action) => !lacking.includes(action)),
  };
}

const resources = new WeakMap<object, Resource>();

export function register(Class: object, resource: Resource): void {
  resources.set(Class, resource);
}

/** The scaffold with this suffix that a controller class has, or inherits. */
export function findResource(Class: object | null, suffix: string): Resource | undefined {
  if (!Class) return undefined;
  const own = resources.get(Class);
  return own?.suffix === suffix ? own : findResource(Object.getPrototypeOf(Class), suffix);
}
