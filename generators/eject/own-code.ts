import { descendants, keyOf } from '../core/syntax/source.ts';
import type { Tree } from '../core/tree/tree.ts';
import { Modules } from '../web/reading/modules.ts';
import { ACTIONS } from './actions.ts';
import type { ScaffoldSource } from './scaffold-source.ts';

const MACRO_NAMES = ['scaffold', 'ListProps', 'RecordProps'];

/** Whether a view is written for the props that only the macro gives. */
function needsScaffold(tree: Tree, path: string): boolean {
  return (new Modules(tree).statementsOf(path) ?? [])
    .flatMap((each) => descendants(each))
    .some((node) => node.type === 'Identifier' && MACRO_NAMES.includes(node.name));
}

/** Why an action has to stay with the macro, if ejecting it would bypass or break code of the user's own. */
export function reasonToKeep(
  tree: Tree,
  source: ScaffoldSource,
  folder: string,
  action: string,
  isForced: boolean,
): string | undefined {
  const method = source.inherited.find(({ node }) => keyOf(node) === action);
  if (method)
    return `${method.path} defines its own ${action} method, which the ejected code would bypass`;
  const view = source.isApi || isForced ? undefined : ACTIONS[action]?.view;
  if (!view) return undefined;
  const [own, ...shared] = [folder, source.views ?? [], source.baseFolders]
    .flat()
    .map((each) => `app/views/${each}/${view}.tsx`);
  if (own && tree.exists(own))
    return needsScaffold(tree, own)
      ? `${own} takes the scaffold prop, which only the built-in action passes`
      : undefined;
  const found = shared.find((path) => tree.exists(path));
  return found && `it renders ${found}, which other controllers share`;
}
