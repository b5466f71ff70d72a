// A trash for destroyed records, imported as '#railsish/trash'.
export { emptyTrash } from './emptying.ts';
export { trash } from './macro.tsx';
export { inTrash, withTrashed } from './marks.ts';
export { restore } from './restoring.ts';
export { useTrash } from './setup.ts';
export { deleteForGood } from './trashing.ts';
