import type { Node } from '@babel/types';
import { descendants, keyOf, stringOf } from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';
import type { AppModel } from '../models/models.ts';
import { ClassSetup, type SetupCall } from '../reading/class-setup.ts';
import { isLocated, Modules } from '../reading/modules.ts';

// What the syntax trees of the app's controllers say of their filters.

export interface AppController {
  name: string;
  file: string;
}

/** Every controller extends the first of these, so their filters tell none from another. */
const BASES = ['app/controllers/application_controller.ts', 'app/controllers/api_controller.ts'];

export const UNKNOWN_FILTER = '?';

function nameOf(node: Node | undefined): string | undefined {
  if (node?.type === 'CallExpression') return nameOf(node.callee);
  return node?.type === 'Identifier' ? node.name : undefined;
}

/** Whether the options of a `before` exempt this action. */
function exempts({ args: [, options] }: SetupCall, action: string | undefined): boolean {
  const properties = options?.type === 'ObjectExpression' ? options.properties : [];
  const except = properties.find((each) => keyOf(each) === 'except');
  return !!action && !!except && descendants(except).some((node) => stringOf(node) === action);
}

/** The filters that the controller's own file declares, without those that exempt `action`. */
export function ownFilters(tree: Tree, { name, file }: AppController, action?: string): string[] {
  return new ClassSetup(tree, file, name)
    .calls('before')
    .filter((call) => !exempts(call, action))
    .flatMap(({ args, path }) => (path === file && nameOf(args[0])) || []);
}

/** All that it runs, with those of the controllers that it names in `filtersOf`. */
export function allFilters(
  tree: Tree,
  { name, file }: AppController,
  action?: string,
  seen = BASES,
): string[] {
  const setup = new ClassSetup(tree, file, name, seen);
  const filters = setup
    .calls('before')
    .filter((call) => !exempts(call, action))
    .flatMap(({ args: [filter], path, isCertain }) => {
      const called = (isCertain && nameOf(filter)) || UNKNOWN_FILTER;
      if (called !== 'filtersOf' || filter?.type !== 'CallExpression') return called;
      const parent = nameOf(filter.arguments[0]) ?? '';
      const found = setup.modules.local(path, parent);
      return isLocated(found) && ![...seen, file].includes(found.path)
        ? allFilters(tree, { name: parent, file: found.path }, action, [...seen, file])
        : UNKNOWN_FILTER;
    });
  return setup.isComplete ? filters : [...filters, UNKNOWN_FILTER];
}

export function servesOnlyJson({ members }: ClassSetup): boolean {
  const flag = members.findLast(({ node }) => keyOf(node) === 'jsonOnly')?.node;
  return (
    flag?.type === 'ClassProperty' && flag.value?.type === 'BooleanLiteral' && flag.value.value
  );
}

/** The exported controllers that are scaffolds of `model`, or those that have it as their `parent`. */
export function scaffoldsOf(
  tree: Tree,
  { className }: AppModel,
  role: 'model' | 'parent',
): (AppController & { isApi: boolean })[] {
  const modules = new Modules(tree);
  const subjectOf = ([, model, options]: Node[]): Node | undefined => {
    if (role === 'model') return model;
    const properties = options?.type === 'ObjectExpression' ? options.properties : [];
    const parent = properties.find((each) => keyOf(each) === 'parent');
    return parent?.type === 'ObjectProperty' ? parent.value : undefined;
  };
  return tree
    .files('app/controllers')
    .filter((file) => tree.text(file)?.includes(className))
    .flatMap((file) =>
      (modules.statementsOf(file) ?? []).flatMap((each) => {
        const declared = each.type === 'ExportNamedDeclaration' ? each.declaration : undefined;
        const name = declared?.type === 'ClassDeclaration' && declared.id?.name;
        if (!name) return [];
        const setup = new ClassSetup(tree, file, name);
        return setup.calls('scaffold').some(({ args }) => nameOf(subjectOf(args)) === className)
          ? { name, file, isApi: servesOnlyJson(setup) }
          : [];
      }),
    );
}
