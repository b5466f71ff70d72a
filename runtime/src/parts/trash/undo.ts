// All that one request puts into the trash gets the same moment, by which its Undo button finds it again.
import { describeModel } from '../../extend.ts';
import { currentController } from '../../index.ts';
import type { AnyClass } from './marks.ts';

interface Trashed {
  moment: Date;
  tables: Set<string>;
}

/** By Node's own request, which the actions that a bulk action runs share with it. */
const byRequest = new WeakMap<object, Trashed>();
let latest = 0;

function currentRequest(): object | undefined {
  try {
    return currentController().request.raw;
  } catch {
    return undefined;
  }
}

/** No two requests of a process get the same. */
export function momentFor(model: AnyClass): Date {
  const request = currentRequest();
  const known = request && byRequest.get(request);
  if (!known) latest = Math.max(Date.now(), latest + 1);
  const trashed = known ?? { moment: new Date(latest), tables: new Set<string>() };
  trashed.tables.add(describeModel(model).table);
  if (request) byRequest.set(request, trashed);
  return trashed.moment;
}

/** The moment of this request, if it has put records of the model into the trash. */
export function trashedByRequest(model: AnyClass): Date | undefined {
  const trashed = byRequest.get(currentController().request.raw);
  return trashed?.tables.has(describeModel(model).table) ? trashed.moment : undefined;
}
