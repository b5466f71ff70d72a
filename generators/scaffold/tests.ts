import { isUnedited } from '../core/actions/file.ts';
import type { Assigns } from '../core/actions/run.ts';
import { camelize, capitalize } from '../core/words/inflection.ts';
import type { Access } from '../web/access/flags.ts';
import { userModel } from '../web/access/ownership.ts';
import { isOwned, mayHaveRowRules } from '../web/access/row-rules.ts';
import { isLink } from '../web/fields/attributes.ts';
import { LABELS } from '../web/fields/field.ts';
import { type AppModel, findModel } from '../web/models/models.ts';
import { hasRuntime } from '../web/runtime.ts';
import type { Scaffolder } from './flags.ts';
import type { Guard } from './protection.ts';
import type { Subject } from './subject.ts';

export function testFileOf({ pluralPath }: AppModel, isApi: boolean): string {
  return `test/functional/${isApi ? 'api/' : ''}${pluralPath}_controller_test.ts`;
}

export function isTestUnedited({ project, flags }: Scaffolder, model: AppModel): boolean {
  const written = project.ledger
    .history(testFileOf(model, flags.api.value))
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
  ].filter((each) => mayHaveRowRules(tree, each));
  if (ruled.length === 0 && !owner) return undefined;
  const kind = ruled.every((each) => isOwned(tree, each)) ? 'owned' : 'unknown';
  if (kind === 'unknown')
    generator.notice(
      'Only you know whom the row rules let in, so the generated test of the scaffold uses no fixture.',
    );
  return generator.remember('rules', () => [kind])[0];
}

/** What the template of a scaffold's test is filled with. */
export function testAssigns(
  generator: Scaffolder,
  subject: Subject,
  access: Access,
  guard: Guard | undefined,
): Assigns {
  const { attributes, labels, reference, owner } = subject;
  const rules = rulesMet(generator, subject);
  const isKnown = guard?.protection !== 'unknown' && rules !== 'unknown';
  const logsIn = access !== 'public' || rules === 'owned';
  const ownerName = access === 'owner' ? owner?.name : undefined;
  const { humanName, namespace } = generator.names;
  // The messages of an earlier runtime know no acronyms.
  const isSpelt = namespace.length > 0 || hasRuntime(generator.project.tree, '0.3.0');
  return {
    humanName: isSpelt ? humanName : capitalize(humanName.toLowerCase()),
    access,
    protection: logsIn && guard?.protection !== 'unknown' ? 'login' : guard?.protection,
    parentPath: access === 'public' ? guard?.firstPage : undefined,
    isRuled: rules !== undefined,
    isPrivate: owner !== undefined,
    needsLogin: access !== 'public' || (owner !== undefined && guard?.protection === 'login'),
    ownerKey: ownerName && `${ownerName}_id`,
    users: ownerName && userModel(generator.project.tree)?.pluralPath,
    hasOneEach: attributes.some(({ name, index }) => name === ownerName && index === 'uniq'),
    fixtures:
      isKnown &&
      LABELS.every((label) => labels.includes(label)) &&
      `${camelize(generator.names.singular)}Fixtures`,
    hasFields: attributes.some(
      (each) => each !== reference && each.name !== ownerName && !isLink(each),
    ),
  };
}
