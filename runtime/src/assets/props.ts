// An island's props are written into the page. Only plain data may go there, so that no record takes its other fields along.
import { isValidElement } from 'preact';

/** `T`, with `never` in place of whatever JSON cannot hold. An instance of a class fails by its methods. */
export type PlainData<T> = unknown extends T
  ? T
  : T extends string | number | boolean | null | undefined
    ? T
    : T extends CallableFunction | NewableFunction | bigint | symbol
      ? never
      : { [K in keyof T]: PlainData<T[K]> };

function isPlainObject(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Names the first thing in `value` that is not plain data. */
function findProblem(value: unknown, path: string, around: readonly object[]): string | undefined {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : `${path} is ${value}`;
  if (value === undefined) return `${path} is undefined`;
  if (typeof value !== 'object') return `${path} is a ${typeof value}`;
  if (isValidElement(value)) return `${path} is a JSX element`;
  if (around.includes(value)) return `${path} contains itself`;
  if (!Array.isArray(value) && !isPlainObject(value))
    return `${path} is an instance of ${value.constructor?.name || 'a class'}`;

  // JSON leaves out a property that is undefined, but would turn such an item into null.
  const inner: [string, unknown][] = Array.isArray(value)
    ? Array.from(value, (item, index) => [`${path}[${index}]`, item])
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => [`${path}.${key}`, item]);
  const within = [...around, value];
  for (const [place, item] of inner) {
    const problem = findProblem(item, place, within);
    if (problem) return problem;
  }
  return undefined;
}

export function propsAsJson(island: string, props: object): string {
  const problem = findProblem(props, 'props', []);
  if (!problem) return JSON.stringify(props);
  throw new TypeError(
    `The island ${island} cannot be sent its props: ${problem}. Pass only strings, finite numbers, booleans, null, and arrays and plain objects of those. For a record, pick the fields that the browser may see: { title: post.title }.`,
  );
}
