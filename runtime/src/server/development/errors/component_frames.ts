// A view returns its elements before they are rendered. So when one of the runtime's components throws,
// the view that used it is in no stack trace. This notes where each component's element was made.
import { Fragment, options, type VNode } from 'preact';
import { currentTrace } from '../request_trace.ts';

/** Enough to get past Preact's own frames, to the code that has the JSX. */
const FRAMES = 3;

interface Origin {
  stack: string;
  /** That of the component which made the element. */
  outer: Origin | undefined;
}

const origins = new WeakMap<object, Origin>();
/** For each request, the component that was called last, until its rendering has ended. */
const rendering = new WeakMap<object, Origin | undefined>();

function noteOrigin(vnode: VNode): void {
  const trace = typeof vnode.type === 'function' && vnode.type !== Fragment && currentTrace();
  if (!trace) return;
  const origin = { stack: '', outer: rendering.get(trace) };
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = FRAMES;
  Error.captureStackTrace(origin, options.vnode);
  Error.stackTraceLimit = limit;
  origins.set(vnode, origin);
}

function setRendering(origin: Origin | undefined): void {
  const trace = currentTrace();
  if (trace) rendering.set(trace, origin);
}

function addHook(name: string, hook: (vnode: VNode) => void): void {
  const before: ((vnode: VNode) => void) | undefined = Reflect.get(options, name);
  Reflect.set(options, name, (vnode: VNode) => {
    hook(vnode);
    before?.(vnode);
  });
}

let isTracing = false;

export function traceComponents(): void {
  if (isTracing) return;
  isTracing = true;
  addHook('vnode', noteOrigin);
  // Preact's hook before each call of a component, which its own hooks and signals use too.
  addHook('__r', (vnode) => setRendering(origins.get(vnode)));
  addHook('diffed', () => setRendering(undefined));
}

/** Stack traces of where the component that failed in this request was used, from the inside out. */
export function componentStacks(trace: object): string[] {
  const stacks: string[] = [];
  for (let origin = rendering.get(trace); origin; origin = origin.outer) stacks.push(origin.stack);
  return stacks;
}
