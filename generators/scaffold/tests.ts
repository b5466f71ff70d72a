import { isUnedited } from '../core/actions/file.ts';
import type { Assigns } from '../core/actions/run.ts';
import { camelize, capitalize } from '../core/words/inflection.ts';
import { allFilters } from '../web/access/filters.ts';
import type { Access } from '../web/access/flags.ts';
import { ADMIN } from '../web/access/guards.ts';
import { appOptions, userModel } from '../web/access/ownership.ts';
import { isOwned, isReadByAll, mayHaveRowRules } from '../web/access/row-rules.ts';
import { teamModel } from '../web/access/teams.ts';
import { isLink } from '../web/fields/attributes.ts';
import { LABELS } from '../web/fields/field.ts';
import { type AppModel, findModel, hasModel } from '../web/models/models.ts';
import { hasRuntime } from '../web/runtime.ts';
import type { Scaffolder } from './flags.ts';
import type { Guard } from './protection.ts';
import type { Subject } from './subject.ts';

export function testFileOf({ pluralPath }: AppModel, isApi: boolean): string {
  return `test/functional/${isApi ? 'api/' : ''}${pluralPath}_controller_test.ts`;
}

export function teamTestFileOf({ pluralPath }: AppModel, isApi: boolean): string {
  return `test/functional/${isApi ? 'api/' : ''}${pluralPath}_access_test.ts`;
}

export function isTestUnedited({ project }: Scaffolder, file: string): boolean {
  const written = project.ledger
    .history(file)
    .map(({ effect }) => effect)
    .findLast((effect) => effect.kind === 'file');
  return written !== undefined && isUnedited(written, project);
}

/** Whose row rules the tests meet: `owned` ones let the first user see the fixtures, and of others nothing is known. */
function rulesMet(
  generator: Scaffolder,
  { model, attributes, owner }: Subject,
): string | undefined {
  const {
    replays,
    project: { tree },
  } = generator;
  if (replays) return replays.memory?.rules?.[0];
  const ruled = [
    model,
    ...attributes.flatMap(
      ({ name, type, target }) =>
        (type === 'references' && findModel(tree, target ?? name, model)) || [],
    ),
  ].filter(
    (each) =>
      mayHaveRowRules(tree, each) && !(owner?.isTeam && each.table === teamModel(tree)?.table),
  );
  if (ruled.length === 0 && !owner) return undefined;
  const kind = ruled.every((each) => isOwned(tree, each)) ? 'owned' : 'unknown';
  if (kind === 'unknown')
    generator.notice(
      "The generator cannot tell which users your row rules allow, so the scaffold's generated test uses no fixture.",
    );
  return generator.remember('rules', () => [kind])[0];
}

/** Who reads the records of an author, or those under them: `visitors` too, or all `users`. Nothing for other records. */
function readersOf(
  generator: Scaffolder,
  { model, parent, reference, owner }: Subject,
  access: Access,
  guard: Guard | undefined,
): string | undefined {
  const {
    replays,
    names,
    project: { tree },
  } = generator;
  if (replays) return replays.memory?.readers?.[0];
  const isParentOpen = !parent || isReadByAll(tree, parent);
  // The rules that this run adds are not in the tree yet.
  const isOpen =
    owner && owner.by !== 'none'
      ? (owner.isAuthor || owner.name === reference?.name) && isParentOpen
      : hasModel(tree, names) && mayHaveRowRules(tree, model) && isReadByAll(tree, model);
  if (!isOpen) return undefined;
  const admitsVisitors =
    (access === 'author' || access === 'public') &&
    (!guard || allFilters(tree, guard, 'show').length === 0);
  return generator.remember('readers', () => [admitsVisitors ? 'visitors' : 'users'])[0];
}

/** Whether it runs the filters of a controller that lets only administrators in. */
function isGuardedForAdmins(generator: Scaffolder, guard: Guard | undefined): boolean {
  const { replays, project } = generator;
  if (replays) return replays.memory?.admins !== undefined;
  if (!guard || !allFilters(project.tree, guard, 'show').includes(ADMIN.name)) return false;
  generator.remember('admins', () => ['yes']);
  return true;
}

/** What the template of a scaffold's test is filled with. */
export function testAssigns(
  generator: Scaffolder,
  subject: Subject,
  access: Access,
  guard: Guard | undefined,
): Assigns {
  const { model, attributes, labels, reference, owner } = subject;
  const { tree } = generator.project;
  const rules = rulesMet(generator, subject);
  const isKnown = guard?.protection !== 'unknown' && rules !== 'unknown';
  const isTeam = access === 'team';
  const logsIn = access !== 'public' || rules === 'owned';
  const ownerName = access === 'owner' || access === 'author' ? owner?.name : undefined;
  const { humanName, namespace } = generator.names;
  // The messages of an earlier runtime know no acronyms.
  const isSpelt = namespace.length > 0 || hasRuntime(generator.project.tree, '0.3.0');
  return {
    humanName: isSpelt ? humanName : capitalize(humanName.toLowerCase()),
    access,
    protection: isTeam || (logsIn && guard?.protection !== 'unknown') ? 'login' : guard?.protection,
    parentPath: access === 'public' ? guard?.firstPage : undefined,
    isRuled: rules !== undefined,
    appOptions: appOptions(rules !== undefined, isTeam),
    isOpenToMembers: isKnown,
    isForAdmins: access === 'admin' || isGuardedForAdmins(generator, guard),
    isPrivate: owner !== undefined,
    // What another user may do then depends on which kind of subject a record has.
    followsSubjects: !owner && rules !== undefined && attributes.some(({ oneOf }) => oneOf),
    readers: readersOf(generator, subject, access, guard),
    // A scaffold of a team has a test of its own for who may use it.
    needsLogin:
      !isTeam && (access !== 'public' || (owner !== undefined && guard?.protection === 'login')),
    ownerKey: ownerName && `${ownerName}_id`,
    users: ownerName && userModel(tree)?.pluralPath,
    // Another user could not send the fixtures' values.
    needsOwnRecords: attributes.some(({ name, type, target }) => {
      const other = type === 'references' && findModel(tree, target ?? name, model);
      return other && !isReadByAll(tree, other);
    }),
    hasOneEach: attributes.some(({ name, index }) => name === ownerName && index === 'uniq'),
    fixtures:
      isKnown &&
      LABELS.every((label) => labels.includes(label)) &&
      `${camelize(generator.names.singular)}Fixtures`,
    hasFields: attributes.some(
      (each) =>
        each !== reference &&
        each.name !== (isTeam ? owner?.name : ownerName) &&
        !isLink(each) &&
        each.type !== 'sequence' &&
        each.type !== 'slug',
    ),
  };
}
