import type { Tree } from '../core/tree/tree.ts';
import { checksConversions } from '../web/runtime.ts';
import { type Column, withOptions } from '../web/schema/columns.ts';
import type { Step } from '../web/schema/steps.ts';

/** On SQLite, the runtime cannot tell an older column of text from one of decimals or dates, nor booleans from integers. */
function sayingSource(to: Column, from: Column): Column {
  const isUnclear = /^(string|text)$/.test(from.type)
    ? /^(integer|float|decimal|date|datetime|references)$/.test(to.type)
    : from.type === 'boolean' && to.type === 'json';
  return isUnclear ? withOptions(to, { from: from.type }) : to;
}

/** Gives a change of type the option `from`, in each direction that needs it. */
export function withSourceTypes(tree: Tree, step: Step): Step {
  if (step.kind !== 'changeColumn' || !checksConversions(tree)) return step;
  return { ...step, from: sayingSource(step.from, step.to), to: sayingSource(step.to, step.from) };
}
