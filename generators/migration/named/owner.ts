import { listed } from '../../core/words/refusal.ts';
import {
  addUniqueTogether,
  listIndex,
  type OwnerChoice,
  Ownership,
} from '../../web/access/ownership.ts';
import { hasAuthor, inheritedThrough } from '../../web/access/row-rules.ts';
import { typedAttributes } from '../../web/fields/attribute-words.ts';
import {
  type AppModel,
  findModel,
  modelFile,
  readEditable,
  readModels,
} from '../../web/models/models.ts';
import type { Step } from '../../web/schema/steps.ts';
import { removeReadersRule, unrestrictTests } from '../edits/row-rules.ts';
import { namesOf, removeUniqueness } from '../edits/uniqueness.ts';
import type { Plan, Subject } from '../plan.ts';
import { explainMoveIntoTeam, keepWithinTeam } from './team.ts';

function explainNewOwner(
  { generator, tree, table }: Subject,
  model: AppModel,
  { name, flag }: OwnerChoice,
  referrers: readonly AppModel[],
  isNew: boolean,
): void {
  const [key, isPrivate] = [`${name}_id`, flag === 'owner'];
  if (isNew)
    generator.notice(
      `Existing rows in ${table} have no ${name}, so only an administrator will ${isPrivate ? 'see' : 'change'} them. Set their ${key} in the migration, or with db() in the console.`,
    );
  const heirs = referrers.filter((other) =>
    readEditable(tree, other).some(
      (each) =>
        each.name === inheritedThrough(tree, other) &&
        findModel(tree, each.target ?? each.name, other)?.table === table,
    ),
  );
  const others = referrers.filter((other) => !heirs.includes(other));
  if (heirs.length > 0)
    generator.notice(
      `These models inherit the row rules of ${model.className}, so ${isPrivate ? 'they are private now too' : 'only its author can write them now'}. Run their scaffolds again to update their tests and indexes:${listed(heirs.map(modelFile))}`,
    );
  if (others.length > 0)
    generator.notice(
      `These models refer to ${model.className}, but their own access has not changed. Run their scaffolds again to update their tests, and to give nested scaffolds the same access as ${model.className}:${listed(others.map(modelFile))}`,
    );
}

/** AddOwnerToNotes [user:references!] --owner=user, or --author=user. `adding` is the plan for the attributes. */
export function planOwner(
  subject: Subject,
  model: AppModel,
  choice: OwnerChoice,
  adding: Plan | undefined,
): Plan {
  const { generator, tree, table, built, declared } = subject;
  const { name } = choice;
  const isPrivate = choice.flag === 'owner';
  const ownership = new Ownership(
    choice,
    [...typedAttributes(generator), ...declared],
    model,
    generator,
  );
  const key = `${name}_id`;
  const isNew = !built?.column(name);
  const uniques = [
    ...[...(built?.columns.keys() ?? [])].flatMap((column) => built?.index([column]) ?? []),
    ...(built?.indexes.filter(({ columns }) => columns.length > 1) ?? []),
  ].filter(({ unique, columns }) => isPrivate && unique && !columns.includes(key));
  const referrers = readModels(tree).filter(
    (other) =>
      other.table !== table &&
      readEditable(tree, other).some(
        ({ target }) => target && findModel(tree, target, other)?.table === table,
      ),
  );

  ownership.explainOwnerDestroy(isNew && !generator.flags.skipInverse.value);
  if (ownership.isTeam) explainMoveIntoTeam(subject, model, name, referrers, isNew);
  else explainNewOwner(subject, model, choice, referrers, isNew);
  return {
    steps: [
      ...(adding?.steps ?? []),
      ...(isNew
        ? []
        : declared
            .filter((each) => each.name === name)
            .flatMap((each) => listIndex(each, ownership.isTeam))
      )
        .filter(({ columns }) => !built?.index(columns))
        .map((index): Step => ({ kind: 'addIndex', table, index })),
      ...uniques.flatMap((index): Step[] => [
        { kind: 'removeIndex', table, index },
        { kind: 'addIndex', table, index: { ...index, columns: [key, ...index.columns] } },
      ]),
      ...(ownership.isTeam ? keepWithinTeam(subject, name) : []),
    ],
    edit(m) {
      adding?.edit?.(m);
      if (isPrivate && !ownership.isTeam && hasAuthor(tree, model)) removeReadersRule(m, model);
      ownership.addRules(m);
      for (const { columns } of uniques) {
        removeUniqueness(m, subject, columns);
        addUniqueTogether(m, model, [name, ...namesOf(subject, columns)]);
      }
      for (const each of [model, ...referrers]) unrestrictTests(m, each, ownership.isTeam);
    },
  };
}
