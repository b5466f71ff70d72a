import type { AnyModel } from '../../index.ts';
import { DAY, type Subject } from './values/subject.ts';

const RECENT_MS = 30 * DAY;

export interface Entry {
  readonly record: AnyModel;
  /** In milliseconds. */
  readonly createdAt: number;
  /** The user whose record this is, directly or through a parent. A user's own is that user. */
  readonly owner: AnyModel | undefined;
}

/** The stored records of one model that others can refer to, oldest first. */
export class Pool {
  readonly entries: Entry[] = [];
  /** Whether access rules hide them from visitors. A record should then refer only to those of its own owner. */
  isPrivate = false;
  readonly #byId = new Map<unknown, Entry>();
  readonly #byOwner = new Map<AnyModel | undefined, Entry[]>();

  add(entry: Entry): void {
    this.entries.push(entry);
    this.#byId.set(entry.record.id, entry);
    const owned = this.#byOwner.get(entry.owner) ?? [];
    owned.push(entry);
    this.#byOwner.set(entry.owner, owned);
  }

  find(id: unknown): Entry | undefined {
    return this.#byId.get(id);
  }

  ownedBy(owner: AnyModel | undefined): readonly Entry[] {
    return (owner && this.#byOwner.get(owner)) ?? [];
  }

  /** Those that a record of this owner may refer to. */
  openTo(owner: AnyModel | undefined): readonly Entry[] {
    const hasOwners = this.#byOwner.size > (this.#byOwner.has(undefined) ? 1 : 0);
    return this.isPrivate && owner && hasOwners ? this.ownedBy(owner) : this.entries;
  }
}

/** One of those that were there at `moment`. Recent ones are favored, or the newest records would have no children. */
export function pickFrom(
  subject: Subject,
  entries: readonly Entry[],
  moment: number,
): Entry | undefined {
  let [older, limit] = [0, entries.length];
  while (older < limit) {
    const middle = (older + limit) >> 1;
    if ((entries[middle]?.createdAt ?? 0) <= moment) older = middle + 1;
    else limit = middle;
  }
  const last = Math.max(0, older - 1);
  // If all are old, as the users are, they have the same chance.
  const isRecent = moment - (entries[last]?.createdAt ?? 0) < RECENT_MS && subject.chance(0.5);
  return entries[subject.between(isRecent ? Math.floor(last * 0.85) : 0, last)];
}
