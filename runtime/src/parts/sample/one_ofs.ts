// Choosing which model a `belongsToOneOf` of a new record refers to.
import type { Attempts } from './drafting.ts';
import { type AnyClass, type Association, isGiven, type Plan, type Values } from './plan.ts';
import type { Pool } from './pool.ts';
import type { Subject } from './values/subject.ts';

/** The member to fill, for each such field that does not stay empty. `pinned` has the ids that are settled. */
export function chooseMembers(
  subject: Subject,
  plan: Plan,
  attempts: Attempts,
  stock: { poolOf(model: AnyClass): Pool },
  pinned: ReadonlyMap<string, unknown>,
): Set<Association> {
  const chosen = new Set<Association>();
  for (const name of new Set(plan.references.flatMap(({ oneOf }) => oneOf?.name ?? []))) {
    const members = plan.references.filter(({ oneOf }) => oneOf?.name === name);
    const open = members.filter(
      (field) => !pinned.has(field.name) && stock.poolOf(field.target).entries.length > 0,
    );
    const isWanted =
      members[0]?.oneOf?.isRequired || attempts.refused.has(name) || subject.chance(0.88);
    const member =
      members.find((field) => pinned.get(field.name)) ??
      (isWanted && open.length > 0 && open[subject.between(0, open.length - 1)]);
    if (member) chosen.add(member);
  }
  return chosen;
}

/** For a single record: the member to fill, if the field is one of a required `belongsToOneOf`. `waiting` are being made already. */
export function firstMember(
  plan: Plan,
  { oneOf }: Association,
  given: Values,
  waiting: readonly AnyClass[],
): Association | undefined {
  if (!oneOf?.isRequired) return undefined;
  return plan.references.find(
    (field) =>
      field.oneOf?.name === oneOf.name && !isGiven(field, given) && !waiting.includes(field.target),
  );
}
