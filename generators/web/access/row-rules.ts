import type { Node } from '@babel/types';
import { descendants, keyOf, stringOf } from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';
import type { Attribute } from '../fields/attributes.ts';
import { type AppModel, findModel, modelFile, readFields, signsIn } from '../models/models.ts';
import { ClassSetup, type SetupCall } from '../reading/class-setup.ts';
import { teamKeyOf } from './teams.ts';

// What a model's syntax tree says of its row rules.

function setupOf(tree: Tree, model: AppModel): ClassSetup {
  return new ClassSetup(tree, modelFile(model), model.className);
}

/** The rules that the model has of its own, as opposed to those that it inherits through a reference. */
export function ownRowRules(tree: Tree, model: AppModel): 'none' | 'some' | 'unknown' {
  if (!tree.exists(modelFile(model))) return 'none';
  const setup = setupOf(tree, model);
  const calls = setup.calls('letSee', 'letChange');
  if (calls.some(({ isCertain }) => isCertain)) return 'some';
  return calls.length === 0 && setup.isComplete ? 'none' : 'unknown';
}

function referenceNamedIn(calls: readonly SetupCall[]): string | undefined {
  return stringOf(calls.find(({ isCertain }) => isCertain)?.args[0]);
}

/** The reference that the model fills with the current user. */
export function directOwnerOf(tree: Tree, model: AppModel): string | undefined {
  return referenceNamedIn(setupOf(tree, model).calls('assignCurrentUser'));
}

/** The reference that `inheritRowRules` names. */
export function inheritedThrough(tree: Tree, model: AppModel): string | undefined {
  return referenceNamedIn(setupOf(tree, model).calls('inheritRowRules'));
}

function referenceOf(tree: Tree, model: AppModel, name: string | undefined): Attribute | undefined {
  return name ? readFields(tree, model).find((each) => each.name === name) : undefined;
}

/** The models that a reference leads to: several for a `belongsToOneOf`, and `undefined` where one is not known. */
function parentsThrough(
  tree: Tree,
  model: AppModel,
  name: string | undefined,
): (AppModel | undefined)[] {
  const references = name
    ? readFields(tree, model).filter((each) => [each.name, each.oneOf?.name].includes(name))
    : [];
  if (references.length === 0) return [undefined];
  return references.map(({ target }) => (target ? findModel(tree, target, model) : undefined));
}

/** False only if neither the model nor one whose rules it inherits shows any sign of a rule. */
export function mayHaveRowRules(tree: Tree, model: AppModel, seen: string[] = []): boolean {
  if (seen.includes(model.className) || ownRowRules(tree, model) !== 'none') return true;
  return setupOf(tree, model)
    .calls('inheritRowRules')
    .flatMap(({ args }) => parentsThrough(tree, model, stringOf(args[0])))
    .some((parent) => !parent || mayHaveRowRules(tree, parent, [...seen, model.className]));
}

/** The conditions that a rule such as `() => ({ user_id: 1 })` gives. */
function conditionsOf({ args: [rule] }: SetupCall): Node[] {
  return (
    (rule && descendants(rule).find((node) => node.type === 'ObjectExpression')?.properties) ?? []
  );
}

function isForVisitors({ args: [, options] }: SetupCall): boolean {
  return (
    options?.type === 'ObjectExpression' &&
    options.properties.some((each) => keyOf(each) === 'visitors')
  );
}

/** Whether the model has an owner, and a rule that lets others read too, as `--author` writes them. */
export function hasAuthor(tree: Tree, model: AppModel): boolean {
  return (
    directOwnerOf(tree, model) !== undefined &&
    setupOf(tree, model).calls('letSee').some(isForVisitors)
  );
}

/** The team or the owner within which `:uniq` holds. Records that everyone reads are unique among all. */
export function uniquenessOwnerOf(tree: Tree, model: AppModel): string | undefined {
  return (
    teamKeyOf(tree, model) ?? (hasAuthor(tree, model) ? undefined : ownerOf(tree, model)?.name)
  );
}

/** Whether its rules are known to let everyone see every row, itself or through the records that it belongs to. */
export function isReadByAll(tree: Tree, model: AppModel, seen: readonly string[] = []): boolean {
  if (seen.includes(model.className)) return false;
  const setup = setupOf(tree, model);
  const isOpen = (reference: string | undefined): boolean =>
    parentsThrough(tree, model, reference).every(
      (parent) => !!parent && isReadByAll(tree, parent, [...seen, model.className]),
    );
  const givesAll = ({ args: [rule] }: SetupCall): boolean =>
    rule?.type === 'ArrowFunctionExpression' &&
    rule.body.type === 'BooleanLiteral' &&
    rule.body.value;
  const inherited = inheritedThrough(tree, model);
  if (inherited && !isOpen(inherited)) return false;
  return (
    ownRowRules(tree, model) === 'none' ||
    setup.calls('letSee').filter(isForVisitors).some(givesAll) ||
    isOpen(visibleThrough(setup))
  );
}

/** The reference in `letSee(() => ({ note: Note.query().visible() }))`. */
function visibleThrough(setup: ClassSetup): string | undefined {
  const isVisible = (node: Node): boolean =>
    node.type === 'ObjectProperty' &&
    node.value.type === 'CallExpression' &&
    node.value.callee.type === 'MemberExpression' &&
    node.value.callee.property.type === 'Identifier' &&
    node.value.callee.property.name === 'visible';
  const [condition] =
    setup
      .calls('letSee')
      .map(conditionsOf)
      .find((all) => all.length === 1 && all.every(isVisible)) ?? [];
  return condition && keyOf(condition);
}

/** The reference that makes the model's records private: to a user, or to a record that has row rules. */
export function ownerOf(tree: Tree, model: AppModel): Attribute | undefined {
  const name =
    directOwnerOf(tree, model) ??
    visibleThrough(setupOf(tree, model)) ??
    (ownRowRules(tree, model) === 'none' && mayHaveRowRules(tree, model)
      ? inheritedThrough(tree, model)
      : undefined);
  return referenceOf(tree, model, name);
}

/** Whether its rules lead to an owner, so that a generated test knows who may see its fixtures. */
export function isOwned(tree: Tree, model: AppModel, seen: readonly string[] = []): boolean {
  const parents =
    ownRowRules(tree, model) === 'none'
      ? parentsThrough(tree, model, inheritedThrough(tree, model))
      : [];
  if (parents.length > 1 && !seen.slice(0, -1).includes(model.className))
    return parents.every(
      (each) =>
        each && (!mayHaveRowRules(tree, each) || isOwned(tree, each, [...seen, each.className])),
    );
  const target = ownerOf(tree, model)?.target;
  const next = target && !seen.includes(target) ? findModel(tree, target, model) : undefined;
  return !!next && (signsIn(tree, next) || isOwned(tree, next, [...seen, next.className]));
}

/** The places, as `file:line`, where the model's row rules name a field. */
export function rowRulesNaming(tree: Tree, model: AppModel, field: string): string[] {
  return setupOf(tree, model)
    .calls('letSee', 'letChange', 'assignCurrentUser', 'inheritRowRules', 'belongsToTenant')
    .filter(
      (call) =>
        stringOf(call.args[0]) === field ||
        conditionsOf(call).some((node) => [field, `${field}_id`].includes(keyOf(node) ?? '')),
    )
    .map(({ name, path, args }) => `${path}:${args[0]?.loc?.start.line} (${name})`);
}
