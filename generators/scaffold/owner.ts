import { hadArguments } from '../core/ledger/ledger.ts';
import type { Tree } from '../core/tree/tree.ts';
import { Refusal } from '../core/words/refusal.ts';
import type { Access } from '../web/access/flags.ts';
import { directOwnerOf, hasRowRules, userModel } from '../web/access/ownership.ts';
import type { Attribute } from '../web/fields/attributes.ts';
import { ownName } from '../web/fields/inverses.ts';
import { type AppModel, findModel, readFields, readModel } from '../web/models/models.ts';
import type { Scaffolder } from './flags.ts';

/** The reference that a scaffold's records are private by. */
export interface Owner {
  name: string;
  /** The generator that makes it so, unless the model has its rules already. */
  by: string;
  /** The attribute to add, unless the model has the reference. */
  word: string | undefined;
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
): Omit<Owner, 'by'> {
  const { tree } = generator.project;
  const user = userModel(tree);
  if (!user)
    throw new Refusal(
      `--access=owner needs the model of users. First run: ${generator.commandFor('basic-auth')}`,
    );
  const references = referencesTo(tree, attributes, model, user).map(({ name }) => name);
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
      `${name} is the owner, so it is now always whoever creates the record. For an owner beside it, give the model ${usual[0]}:references! first.`,
    );
  if (name) return { name, word: undefined };
  const free =
    usual.find((each) => !attributes.some((other) => [each, `${each}_id`].includes(other.name))) ??
    'owned_by';
  return { name: free, word: `${free}:references{${user.className}}!` };
}

/** `typed` are the attributes of the command line, and `nesting` the parent with the name of the reference to it. */
export function ownerFor(
  generator: Scaffolder,
  access: Access,
  model: AppModel,
  typed: readonly Attribute[],
  nesting: { parent: AppModel; name: string } | undefined,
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
  const workOut = (): string[] | undefined => {
    const exists = readModel(tree, model.filePath) !== undefined;
    const isDirect = access === 'owner';
    const reference = isDirect
      ? userReference(generator, model, exists ? readFields(tree, model) : typed)
      : nesting && hasRowRules(tree, nesting.parent) && { name: nesting.name, word: undefined };
    if (!reference) return undefined;
    const isDone = isDirect ? directOwnerOf(tree, model) : hasRowRules(tree, model);
    return [
      reference.name,
      exists ? (isDone ? 'none' : 'migration') : 'model',
      ...(reference.word ? [reference.word] : []),
    ];
  };
  const words = replays ? replays.memory?.owner : (repeated?.memory?.owner ?? workOut());
  const [name, by = '', word] = words ? generator.remember('owner', () => words) : [];
  return name ? { name, by, word } : undefined;
}
