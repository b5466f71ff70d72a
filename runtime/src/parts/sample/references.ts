// Choosing the stored records that a new one refers to.
import type { AnyModel } from '../../index.ts';
import type { Attempts } from './drafting.ts';
import { missingParent } from './failure.ts';
import { chooseMembers } from './one_ofs.ts';
import { type AnyClass, type Association, isAssociation, type Plan } from './plan.ts';
import { type Entry, type Pool, pickFrom } from './pool.ts';
import type { Subject } from './values/subject.ts';

/** Every third record is the demo user's. */
const DEMO_EVERY = 3;
const MOST_LINKS = 3;

/** The records that are stored so far. */
export interface Stock {
  poolOf(model: AnyClass): Pool;
  demo: AnyModel | undefined;
  /** The model that others name in `belongsToTenant`. */
  tenantModel: AnyClass | undefined;
}

/** The user whose record this is: the one it names as its owner, or else the owner of a private parent. */
export function ownerOf(plan: Plan, record: AnyModel, stock: Stock): AnyModel | undefined {
  if (plan.isAccount) return record;
  let inherited: AnyModel | undefined;
  for (const field of plan.fields.filter(isAssociation)) {
    if (field.kind !== 'belongsTo') continue;
    const pool = stock.poolOf(field.target);
    const parent = pool.find(Reflect.get(record, field.key));
    if (field.isOwner) return parent?.record;
    if (pool.isPrivate) inherited ??= parent?.owner;
  }
  return inherited;
}

/** A private parent comes first, because it decides who the owner is. */
function inChoosingOrder(
  plan: Plan,
  stock: Stock,
  pinned: ReadonlyMap<string, unknown>,
  members: ReadonlySet<Association>,
): Association[] {
  const rank = (field: Association): number => {
    const { name, target, isOwner, isRequired } = field;
    if (pinned.has(name)) return 0;
    if (stock.poolOf(target).isPrivate && (isRequired || members.has(field)) && !isOwner) return 1;
    return isOwner ? 2 : 3;
  };
  return plan.references.toSorted((one, other) => rank(one) - rank(other));
}

/** By the name of the field. An optional reference that stays empty has no entry. `pinned` has the ids that are settled. */
export function chooseParents(
  subject: Subject,
  plan: Plan,
  attempts: Attempts,
  stock: Stock,
  pinned: ReadonlyMap<string, unknown>,
  knownOwner?: AnyModel,
): Map<string, Entry> {
  const parents = new Map<string, Entry>();
  let owner = knownOwner;
  let wanted = attempts.index % DEMO_EVERY === 0 && attempts.number < 10 ? stock.demo : undefined;

  const pick = (field: Association, pool: Pool): Entry | undefined => {
    if (field.isOwner && owner) return pool.find(owner.id);
    const preferred = pool.isPrivate || wanted instanceof field.target ? pool.ownedBy(wanted) : [];
    const open = preferred.length > 0 && !owner ? preferred : pool.openTo(owner);
    const candidates =
      open.length === 0 && (field.isRequired || field.oneOf?.isRequired) ? pool.entries : open;
    const first = pickFrom(subject, candidates, subject.createdAt);
    // A sender should not be the recipient too.
    const isRepeated = [...parents.values()].some((other) => other === first);
    const others = isRepeated ? candidates.filter((other) => other !== first) : [];
    return pickFrom(subject, others, subject.createdAt) ?? first;
  };

  const members = chooseMembers(subject, plan, attempts, stock, pinned);
  for (const field of inChoosingOrder(plan, stock, pinned, members)) {
    if (field.oneOf && !members.has(field)) continue;
    const { name, target, isRequired, isOwner } = field;
    const pool = stock.poolOf(target);
    if (isRequired && pool.entries.length === 0)
      throw missingParent(plan, field, `there is no ${target.name} yet to refer to`);
    const isWanted =
      isRequired || isOwner || members.has(field) || isFilled(subject, plan, field, attempts);
    const parent = pinned.has(name) ? pool.find(pinned.get(name)) : isWanted && pick(field, pool);
    if (!parent) continue;
    parents.set(name, parent);
    if (parent.owner === wanted) wanted = undefined;
    // A reference to a user who is not the owner, such as an assignee, says nothing about the owner.
    if (isOwner || (pool.isPrivate && parent.owner !== parent.record)) owner ??= parent.owner;
  }
  return parents;
}

/** A tree needs some roots, so a reference to the same model is empty more often. */
function isFilled(subject: Subject, plan: Plan, field: Association, attempts: Attempts): boolean {
  const demand = attempts.demandOn(field);
  return demand ? demand === 'fill' : subject.chance(field.target === plan.model ? 0.6 : 0.88);
}

/** Up to three different records, for a many-to-many association. */
export function chooseLinks(
  subject: Subject,
  candidates: readonly Entry[],
  least: number,
): AnyModel[] {
  const picks = Array.from(
    { length: subject.between(least, MOST_LINKS) },
    () => candidates[subject.between(0, candidates.length - 1)]?.record ?? [],
  );
  return [...new Set(picks.flat())];
}
