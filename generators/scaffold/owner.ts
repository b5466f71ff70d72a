import { hadArguments } from '../core/ledger/ledger.ts';
import type { Tree } from '../core/tree/tree.ts';
import { Refusal } from '../core/words/refusal.ts';
import type { Access } from '../web/access/flags.ts';
import { readersRule, userModel } from '../web/access/ownership.ts';
import {
  directOwnerOf,
  hasAuthor,
  inheritedThrough,
  mayHaveRowRules,
  ownRowRules,
} from '../web/access/row-rules.ts';
import { teamKeyOf } from '../web/access/teams.ts';
import { canDeferToApp } from '../web/deferral.ts';
import type { Attribute } from '../web/fields/attributes.ts';
import { ownName } from '../web/fields/inverses.ts';
import { type AppModel, findModel, hasModel, modelFile, readFields } from '../web/models/models.ts';
import { earlierAccess, siblingAccess } from './access.ts';
import type { Scaffolder } from './flags.ts';
import { teamOf } from './team.ts';

/** The reference that a scaffold's records are private by, or that names their author. */
export interface Owner {
  name: string;
  /** The generator that makes it so, unless the model has its rules already. */
  by: string;
  /** The attribute to add, unless the model has the reference. */
  word: string | undefined;
  /** Whether others may read the records. */
  isAuthor: boolean;
  isTeam: boolean;
}

interface Nesting {
  parent: AppModel;
  /** The reference to it. */
  name: string;
}

export function referencesTo(
  tree: Tree,
  attributes: readonly Attribute[],
  model: AppModel,
  other: AppModel,
): Attribute[] {
  return attributes.filter(
    ({ type, target, name }) =>
      type === 'references' && findModel(tree, target ?? name, model)?.table === other.table,
  );
}

function userReference(
  generator: Scaffolder,
  model: AppModel,
  attributes: readonly Attribute[],
): Pick<Owner, 'name' | 'word'> {
  const { tree } = generator.project;
  const user = userModel(tree);
  if (!user)
    throw new Refusal(
      `Records can only have an owner if the app has a user model. First run: ${generator.commandFor('basic-auth')}`,
    );
  const references = referencesTo(tree, attributes, model, user)
    .filter(({ oneOf }) => !oneOf)
    .map(({ name }) => name);
  const usual = [ownName(user), 'owner', 'author'];
  const name =
    [directOwnerOf(tree, model), ...usual].find((each) => each && references.includes(each)) ??
    references[0];
  if (
    name &&
    name !== directOwnerOf(tree, model) &&
    (references.length > 1 || !usual.includes(name))
  )
    generator.notice(
      `${name} is the owner, so it is now always set to the user who creates the record. To keep the owner in a separate field, give the model ${usual[0]}:references! first.`,
    );
  if (name) return { name, word: undefined };
  const free =
    usual.find((each) => !attributes.some((other) => [each, `${each}_id`].includes(other.name))) ??
    'owned_by';
  return { name: free, word: `${free}:references{${user.className}}!` };
}

function teamReference(
  generator: Scaffolder,
  model: AppModel,
  attributes: readonly Attribute[],
): Pick<Owner, 'name' | 'word'> {
  const team = teamOf(generator);
  const { name } = team;
  const own = attributes.find((each) => [name, `${name}_id`].includes(each.name));
  if (!own) return { name, word: `${name}:references{${team.className}}!` };
  if (own.required && referencesTo(generator.project.tree, [own], model, team).length > 0)
    return { name, word: undefined };
  throw new Refusal(
    `With --access=team, the field ${name} of ${model.className} has to be ${name}:references! Change it, or leave it out.`,
  );
}

/** Whether a model that is there needs no rule for `--access=owner`. Rules add up, so one too many could open its records. */
function hasOwner(generator: Scaffolder, model: AppModel): boolean {
  const { tree } = generator.project;
  const rules = ownRowRules(tree, model);
  if (rules === 'none' || hasAuthor(tree, model)) return false;
  if (rules === 'some' && directOwnerOf(tree, model)) return true;
  // An earlier scaffold of this model made it private, and the user has changed its rules since.
  if (earlierAccess(generator) === 'owner' || siblingAccess(generator) === 'owner') return true;
  if (rules === 'unknown')
    throw new Refusal(
      `${model.className} may have row rules in code that the generator cannot analyze, so --access=owner could expose its records to more users. To keep its rules as they are, use --access=login.`,
    );
  generator.session.report.warnings.add(
    `${model.className} has row rules already. Anyone whom those rules allow can still see its records, in addition to the owner.`,
  );
  return false;
}

/** Whether a model that is there needs no rule for `--access=author`. Opening records that have rules is the user's to do. */
function hasReaders(generator: Scaffolder, model: AppModel, nesting: Nesting | undefined): boolean {
  const { tree } = generator.project;
  if (hasAuthor(tree, model)) return true;
  const file = modelFile(model);
  if (ownRowRules(tree, model) !== 'none') {
    if (earlierAccess(generator) === 'author' || siblingAccess(generator) === 'author') return true;
    const rule = readersRule(nesting && { ...nesting.parent, name: nesting.name });
    throw new Refusal(
      directOwnerOf(tree, model)
        ? `The records of ${model.className} are private. To let everyone read them, first add this to the rules in ${file}: ${rule}`
        : `${model.className} has or may have row rules, and --access=author would open its records to everyone. Remove the rules from ${file} first.`,
    );
  }
  if (mayHaveRowRules(tree, model))
    throw new Refusal(
      `${model.className} inherits row rules, so only those who may change its ${inheritedThrough(tree, model) ?? 'parent'} could create or edit its records. For --access=author, first remove inheritRowRules from ${file}.`,
    );
  return false;
}

/** Whether a nested model that is there needs no migration to become as private as its parent. */
function followsParent(generator: Scaffolder, model: AppModel): boolean {
  const { tree, ledger } = generator.project;
  const rules = ownRowRules(tree, model);
  // Inherited rules only narrow, so they are safe beside any others. Written-out ones are not.
  if (rules === 'some' || (rules === 'unknown' && !canDeferToApp(generator))) return true;
  const runs = ledger.runsOf(generator.feature);
  const wasOpen =
    runs.some((run) => run.memory?.inherits) && !runs.some((run) => run.memory?.owner);
  return inheritedThrough(tree, model) !== undefined && !wasOpen;
}

/** Whether the scaffold itself makes the model inherit its parent's row rules. It does so also where none are in sight. */
export function inheritsRules(
  generator: Scaffolder,
  model: AppModel,
  owner: Owner | undefined,
): boolean {
  const { replays, project } = generator;
  const inherits = replays
    ? replays.memory?.inherits !== undefined
    : (!owner || owner.isTeam) &&
      canDeferToApp(generator) &&
      ownRowRules(project.tree, model) !== 'some';
  if (inherits) generator.remember('inherits', () => ['yes']);
  return inherits;
}

/** The command that made the model would write its first rules again, which may not be those that are wanted now. */
function refuseOtherRules(
  generator: Scaffolder,
  model: AppModel,
  access: Access,
  wasAuthor: boolean,
): void {
  const {
    project: { tree },
    names,
  } = generator;
  if (!hasModel(tree, names)) return;
  const joinsTeam = access === 'team' && !teamKeyOf(tree, model);
  const differs =
    joinsTeam || (wasAuthor ? access === 'owner' || !hasAuthor(tree, model) : access === 'author');
  if (!differs) return;
  const advice =
    generator.rest.length > 0
      ? `Leave out the attributes: ${generator.commandFor('scaffold')} ${model.className} --access=${access}`
      : `Change the rules in ${modelFile(model)} and the controller's filter by hand, or destroy the scaffold first.`;
  throw new Refusal(`${model.className} was generated with other row rules. ${advice}`);
}

/** `typed` are the attributes of the command line, and `nesting` the parent with the name of the reference to it. */
export function ownerFor(
  generator: Scaffolder,
  access: Access,
  model: AppModel,
  typed: readonly Attribute[],
  nesting: Nesting | undefined,
): Owner | undefined {
  const {
    replays,
    args,
    feature,
    project: { tree, ledger },
  } = generator;
  const repeated = ledger
    .runsOf(feature)
    .find((run) => hadArguments(run, args) && run.memory?.owner?.[1] === 'model');
  const settled = replays ?? repeated;
  const isAuthor = settled ? settled.memory?.author !== undefined : access === 'author';
  if (repeated && !replays) refuseOtherRules(generator, model, access, isAuthor);
  const workOut = (): string[] | undefined => {
    const exists = hasModel(tree, generator.names);
    const isDirect = access === 'owner' || isAuthor;
    if (access === 'team') {
      const { name, word } = teamReference(
        generator,
        model,
        exists ? readFields(tree, model) : typed,
      );
      if (exists && teamKeyOf(tree, model)) return [name, 'none'];
      return [name, exists ? 'migration' : 'model', ...(word ? [word] : [])];
    }
    const reference = isDirect
      ? userReference(generator, model, exists ? readFields(tree, model) : typed)
      : nesting && mayHaveRowRules(tree, nesting.parent) && { name: nesting.name, word: undefined };
    if (!reference) return undefined;
    const isDone =
      exists &&
      (isAuthor
        ? hasReaders(generator, model, nesting)
        : isDirect
          ? hasOwner(generator, model)
          : followsParent(generator, model));
    return [
      reference.name,
      exists ? (isDone ? 'none' : 'migration') : 'model',
      ...(reference.word ? [reference.word] : []),
    ];
  };
  const words = replays ? replays.memory?.owner : (repeated?.memory?.owner ?? workOut());
  const [name, by = '', word] = words ? generator.remember('owner', () => words) : [];
  if (name && isAuthor) generator.remember('author', () => ['yes']);
  return name ? { name, by, word, isAuthor, isTeam: access === 'team' } : undefined;
}
