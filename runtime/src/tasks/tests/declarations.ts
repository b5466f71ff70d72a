// node:test runs a test as soon as it is declared, and can choose tests only by a flag of Node's, by name.
// So the test files declare theirs here first, and only the chosen ones are passed on.
import { AsyncLocalStorage } from 'node:async_hooks';
import { compileFunction } from 'node:vm';
import { type Frame, framesIn } from '../../kernel/text/stack_frames.ts';

/** One of node:test's functions. */
type Declare = (...args: never[]) => unknown;

/** A call of `describe`, `it` or a hook that has been held back. */
export interface Declaration {
  kind: 'suite' | 'test' | 'hook';
  name: string;
  /** The call, and those that led to it. */
  frames: Frame[];
  children: Declaration[];
  /** Makes the call. A suite is given the function that declares what is in it. */
  pass(declareChildren: () => void): void;
  /** Whether it is a suite whose function threw. */
  isBroken?: boolean;
}

/** Enough for a test that a helper declares, through other helpers. */
const FRAMES = 30;

const suites = new AsyncLocalStorage<Declaration>();
let collected: Declaration[] | undefined;
const building: Promise<void>[] = [];

function callersOf(callee: Declare): Frame[] {
  const [here, limit] = [{ stack: '' }, Error.stackTraceLimit];
  Error.stackTraceLimit = FRAMES;
  Error.captureStackTrace(here, callee);
  Error.stackTraceLimit = limit;
  return framesIn(here.stack);
}

/** node:test reports a failure at the place that called it, which has to stay the test's own. */
function callFrom(frame: Frame | undefined, declare: Declare, args: unknown[]): void {
  const { file: filename, line = 1, column = 1 } = frame ?? {};
  const place = { filename, lineOffset: line - 1, columnOffset: column - 1 };
  compileFunction('declare(...args)', ['declare', 'args'], place)(declare, args);
}

/** Runs a suite's function now, to learn what it declares. If it throws, node:test gets the error later. */
function build(suite: Declaration, body: unknown, declare: Declare, args: unknown[]): void {
  let failure: unknown;
  const context = {
    name: suite.name,
    filePath: suite.frames[0]?.file,
    signal: new AbortController().signal,
  };
  const run = async (): Promise<unknown> =>
    typeof body === 'function' && body.call(context, context);
  building.push(
    suites.run(suite, run).then(
      () => {},
      (error: unknown) => {
        [suite.isBroken, failure] = [true, error];
      },
    ),
  );
  suite.pass = (declareChildren) => {
    const replay = (): void => {
      declareChildren();
      if (suite.isBroken) throw failure;
    };
    Object.defineProperty(replay, 'name', { value: suite.name });
    callFrom(suite.frames[0], declare, args.with(args.indexOf(body), replay));
  };
}

/** Stands in for one of node:test's functions. Once the files have been loaded, it only calls that. */
export function holdingBack(kind: Declaration['kind'], declare: Declare, isSkip = false): Declare {
  return function standIn(...args: unknown[]): unknown {
    if (!collected) return Reflect.apply(declare, undefined, args);
    const frames = callersOf(standIn);
    const body = args.find((each) => typeof each === 'function');
    const declaration: Declaration = {
      kind,
      name: typeof args[0] === 'string' ? args[0] : (body?.name ?? ''),
      frames,
      children: [],
      pass: () => callFrom(frames[0], declare, args),
    };
    (suites.getStore()?.children ?? collected).push(declaration);
    const isSkipped = isSkip || args.some((each) => Object(each).skip);
    if (kind === 'suite' && body && !isSkipped) build(declaration, body, declare, args);
    return Promise.resolve();
  };
}

/** What is declared while `load` runs, in its order. None of it has reached node:test. */
export async function collectDeclarations(load: () => Promise<void>): Promise<Declaration[]> {
  const declarations: Declaration[] = [];
  collected = declarations;
  try {
    await load();
    while (building.length > 0) await building.shift();
    return declarations;
  } finally {
    collected = undefined;
  }
}
