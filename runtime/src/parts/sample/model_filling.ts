import { listed, saveAll } from '../../extend.ts';
import { type AnyModel, asUser, unrestricted, ValidationError } from '../../index.ts';
import { Attempts, FIRST_SPARSE_ATTEMPT } from './drafting.ts';
import { invalidModel } from './failure.ts';
import type { Draft, ModelDrafts } from './model_drafts.ts';
import type { Plan } from './plan.ts';
import type { Stock } from './references.ts';

const BATCH = 500;
/** After so many records that were valid only without a field, the others do not try to fill it. */
const PATIENCE = 3;

/** Returns the records that validation refused. The app's callbacks see `user` as the current user. */
export async function saveAs(
  user: AnyModel | undefined,
  records: AnyModel[],
): Promise<Set<AnyModel>> {
  const refused = await asUser(actorOf(user), () => unrestricted(() => saveAll(records)));
  for (const [record, error] of refused) {
    if (!(error instanceof ValidationError)) throw error;
    // A callback failed to save another record.
    if (error.errors !== record.errors) record.errors.add('base', error.message);
  }
  return new Set(refused.keys());
}

type Actor = Parameters<typeof asUser>[0];

/** The app says what type its users have, and a copy of the runtime is checked against that. */
function actorOf(user: AnyModel | undefined): Actor {
  const isActor = (value: unknown): value is Actor => value instanceof Object;
  return isActor(user) ? user : undefined;
}

/** Saves the new records of one model, and makes each again until validation accepts it. */
export class ModelFilling {
  readonly plan: Plan;
  readonly saved: Draft[] = [];
  readonly #drafts: ModelDrafts;
  readonly #stock: Stock;
  readonly #timesEmptied = new Map<string, number>();

  constructor(plan: Plan, drafts: ModelDrafts, stock: Stock) {
    this.plan = plan;
    this.#drafts = drafts;
    this.#stock = stock;
  }

  /** What the user should know about the result. */
  get notes(): string[] {
    const [{ name }, { exhausted }] = [this.plan.model, this.#drafts];
    const emptied = [...this.#timesEmptied.keys()].filter((field) => !this.#isFilled(field));
    return [
      ...(exhausted
        ? [
            `${name} has fewer records, because no unused value of ${listed(exhausted.map((each) => each.name))} is left.`,
          ]
        : []),
      ...emptied.map(
        (field) =>
          `${name}.${field} was left empty, because no generated value was valid. To fill it, add to db/sample.ts: sample.override(${name}, { ${field}: () => … });`,
      ),
    ];
  }

  /** Makes the records from index `first` up to, but not including, `end`. */
  async fill(first: number, end: number): Promise<void> {
    for (let index = first; index < end && !this.#drafts.exhausted; ) {
      const batch: Draft[] = [];
      const stop = Math.min(end, index + this.#batchSize());
      for (; index < stop && !this.#drafts.exhausted; index += 1) {
        const draft = await this.#drafts.next(new Attempts(index));
        if (draft) batch.push(draft);
      }
      await this.#save(batch);
    }
  }

  /** Batches grow from one record, so that records can refer to earlier ones, and a hopeless model fails at once. */
  #batchSize(): number {
    return this.plan.hasCallbacks ? 1 : Math.min(BATCH, Math.ceil((this.saved.length + 1) / 2));
  }

  async #save(batch: readonly Draft[]): Promise<void> {
    for (let pending = batch; pending.length > 0; ) {
      const user = this.plan.isAccount ? undefined : (pending[0]?.owner ?? this.#stock.demo);
      const refused = await saveAs(
        user,
        pending.map(({ record }) => record),
      );
      const again: Draft[] = [];
      for (const draft of pending)
        if (refused.has(draft.record)) again.push(...(await this.#redraft(draft)));
        else this.#keep(draft);
      pending = again;
    }
  }

  async #redraft(draft: Draft): Promise<Draft[]> {
    const { attempts, record } = draft;
    const mayRetry = attempts.tryAgainAfter(record);
    const next = mayRetry ? await this.#drafts.next(attempts, draft) : undefined;
    if (next) return [next];
    // A unique set ran out. That is no mistake if some of its combinations were valid.
    if (mayRetry && this.#stock.poolOf(this.plan.model).entries.length > 0) return [];
    throw invalidModel(this.plan, attempts.usualRefusal ?? record);
  }

  #keep(draft: Draft): void {
    const { attempts, record } = draft;
    this.saved.push(draft);
    this.#stock.poolOf(this.plan.model).add(draft);
    if (attempts.number < FIRST_SPARSE_ATTEMPT) return;
    for (const { name, role } of this.plan.columns) {
      if (role || !attempts.refused.has(name) || Reflect.get(record, name) !== null) continue;
      const times = (this.#timesEmptied.get(name) ?? 0) + 1;
      this.#timesEmptied.set(name, times);
      if (times === PATIENCE && !this.#isFilled(name)) this.#drafts.abandoned.add(name);
    }
  }

  #isFilled(field: string): boolean {
    return this.saved.some(({ record }) => Reflect.get(record, field) !== null);
  }
}
