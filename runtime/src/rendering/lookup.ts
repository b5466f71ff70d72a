import type { FunctionComponent } from 'preact';
import { importModule, listModules, SetupError } from '../kernel/settings.ts';

let available = new Set<string>();
const views = new Map<string, unknown>();
const folders = new WeakMap<object, string>();
/** A cache, for each controller, of the view that each lookup found. */
const answers = new Map<object, Map<string, Promise<unknown>>>();

/** Learns which views the app has, and which file each controller is in. */
export async function indexViews(): Promise<void> {
  available = new Set(listModules('app/views'));
  views.clear();
  answers.clear();
  for (const name of listModules('app/controllers').filter((each) =>
    each.endsWith('_controller'),
  )) {
    const exported = Object.values(await importModule(`app/controllers/${name}`));
    for (const value of exported)
      if (typeof value === 'function') folders.set(value, name.replace(/_controller$/, ''));
  }
}

/** `admin/posts` for app/controllers/admin/posts_controller.ts, followed by those of its superclasses. */
function foldersOf(Class: object | null): string[] {
  if (!Class) return [];
  const own = folders.get(Class);
  return [...(own ? [own] : []), ...foldersOf(Object.getPrototypeOf(Class))];
}

function isComponent<P>(value: unknown): value is FunctionComponent<P> {
  return typeof value === 'function';
}

/** The first of these views that exists under app/views, such as `layouts/application`. */
export async function findView<P>(...names: string[]): Promise<FunctionComponent<P> | undefined> {
  const name = names.find((each) => available.has(each));
  if (!name) return undefined;
  const view = views.get(name) ?? (await importModule(`app/views/${name}`)).default;
  views.set(name, view);
  if (!isComponent<P>(view))
    throw new SetupError(`app/views/${name}.tsx has to export its component as the default.`);
  return view;
}

/**
 * Calls `findView` with the names derived from a controller's folders. The result is cached, with
 * `question` as the key.
 */
export function findViewOf<P>(
  Class: object,
  question: string,
  namesIn: (folders: string[]) => string[],
): Promise<FunctionComponent<P> | undefined>;
export function findViewOf(
  Class: object,
  question: string,
  namesIn: (folders: string[]) => string[],
): Promise<unknown> {
  const known = answers.get(Class) ?? new Map<string, Promise<unknown>>();
  let answer = known.get(question);
  if (!answer) {
    answer = findView(...namesIn(foldersOf(Class)));
    answers.set(Class, known.set(question, answer));
  }
  return answer;
}
