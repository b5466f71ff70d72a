import { listed } from '../../core/words/refusal.ts';
import { userModel } from '../../web/access/ownership.ts';
import { directOwnerOf, ownRowRules } from '../../web/access/row-rules.ts';
import { teamKeyOf } from '../../web/access/teams.ts';
import { type AppModel, modelFile, readModels } from '../../web/models/models.ts';
import { type Column, withOptions } from '../../web/schema/columns.ts';
import { readTable } from '../../web/schema/schema.ts';
import type { Step } from '../../web/schema/steps.ts';
import type { Subject } from '../plan.ts';

// What else changes when a model that exists comes to belong to a team.

function columnsOf({ tree, counts }: Subject, table: string): Column[] {
  return [...(readTable(tree, table, counts)?.columns.values() ?? [])];
}

/** Has the database keep the references from and to the model within one team. */
export function keepWithinTeam(subject: Subject, key: string): Step[] {
  const { tree, table } = subject;
  const others = readModels(tree).filter((model) => teamKeyOf(tree, model) === key);
  const tables = new Set([table, ...others.map((model) => model.table)]);
  return [...tables].flatMap((own) =>
    columnsOf(subject, own)
      .filter(({ table: target = '', options }) => tables.has(target) && !options.within)
      .filter((column) => own === table || column.table === table)
      .map(
        (from): Step => ({
          kind: 'changeColumn',
          table: own,
          from,
          to: withOptions(from, { within: `${key}_id` }),
        }),
      ),
  );
}

/** `referrers` are the models that refer to the subject's. */
export function explainMoveIntoTeam(
  subject: Subject,
  model: AppModel,
  key: string,
  referrers: readonly AppModel[],
  isNew: boolean,
): void {
  const { generator, tree, table } = subject;
  const inside = referrers.filter((other) => teamKeyOf(tree, other));
  const outside = referrers.filter((other) => !inside.includes(other));
  const { warnings } = generator.session.report;
  if (isNew) {
    warnings.add(
      `Existing rows in ${table} have no ${key}, so nobody will see them. After migrating, give them one: npm run task assign_${key} ID`,
    );
    const keyed = inside.filter((other) =>
      columnsOf(subject, other.table).some((column) => column.table === table),
    );
    if (keyed.length > 0)
      warnings.add(
        `The migration stops if a row in ${keyed.map((other) => other.table).join(' or ')} has a ${key} already and refers to one of them. In that case, set their ${key}_id in the migration.`,
      );
  }
  if (ownRowRules(tree, model) === 'some')
    generator.notice(
      `${model.className} keeps its row rules, which now apply within each ${key}. To let all members use all records, remove them from ${modelFile(model)}.`,
    );
  const user = directOwnerOf(tree, model) && userModel(tree);
  if (user)
    warnings.add(
      `Destroying a ${user.className} may also destroy their ${table}, in every ${key}. To prevent that, remove the dependent option for ${table} in ${modelFile(user)}.`,
    );
  if (outside.length > 0)
    warnings.add(
      `These models refer to ${model.className}, so their pages will fail until they belong to the ${key} too. Run their scaffolds again, with --access=team:${listed(outside.map(({ className }) => className))}`,
    );
}
