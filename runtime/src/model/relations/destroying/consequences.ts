import { sql } from 'kysely';
import {
  isLocated,
  type KeyedTable,
  locateChildren,
  locateRows,
  readKeyedTable,
} from '../../../database/schema/foreign_keys.ts';
import { unrestricted } from '../../../kernel/actor.ts';
import { Scopes } from '../../access/scopes.ts';
import { acrossTenants, kindOfTenant } from '../../access/tenants.ts';
import { type Definition, definitionOf } from '../../definition.ts';
import { Selection } from '../../query/selection.ts';
import type { RecordClass } from '../../record.ts';
import { isTableOf, type Join, reversed, type Step, Steps } from './steps.ts';
import {
  accessThrough,
  mayHideRows,
  selectedAmong,
  type TableAccess,
  visibleAmong,
} from './visibility.ts';

// What destroying some records would do to other rows. Nothing here writes.

/** Counting stops at this many rows of one table, to bound the time and the memory that it takes. */
const MOST_COUNTED = 100_000;

/** Rows of one table that the user may see. Each is there once, however many ways lead to it. */
export interface Group {
  table: KeyedTable;
  locators: Set<string>;
  /** The columns by which they were reached. */
  columns: Set<string>;
  /** Whether counting stopped at its limit, so that there may be more. */
  isPartial: boolean;
}

/** Each list has the nearest tables first. */
export interface Consequences {
  /** Without the records themselves. */
  destroyed: Group[];
  /** They stay, and lose a many-to-many link. */
  unlinked: Group[];
  /** They stay, and the database clears their reference. */
  cleared: Group[];
  /** They would stay and still refer to something that goes, so the database refuses. */
  blocking: Group[];
  /** What those refer to. */
  held: Group[];
  /** Also true if all that blocks is hidden from the user. */
  isBlocked: boolean;
  /** Whether rows that the user may not see could be destroyed too. */
  mayDestroyHidden: boolean;
  /** The same for those that would lose a link or a reference. */
  mayChangeHidden: boolean;
  /** The name of a scope whose removed rows could be deleted too. */
  removedIn: string | undefined;
  /** The models whose `destroy()` would run. */
  models: Set<RecordClass>;
}

/** Rows of one table that would go. */
interface Batch {
  table: string;
  locators: readonly string[];
  areVisible: boolean;
  /** Without one, it is the database that deletes them. */
  model: RecordClass | undefined;
}

/** Rows that refer to a batch. What becomes of them is known only once all that goes is known. */
interface Referrers {
  step: Step;
  locators: readonly string[];
  areParentsVisible: boolean;
  isPartial: boolean;
}

function setIn(sets: Map<string, Set<string>>, key: string): Set<string> {
  const set = sets.get(key) ?? new Set<string>();
  sets.set(key, set);
  return set;
}

function addTo(
  groups: Group[],
  { child: table, columns }: Join,
  locators: readonly string[],
  isPartial: boolean,
): void {
  if (locators.length === 0) return;
  const known = groups.find((each) => each.table.name === table.name);
  const group = known ?? { table, locators: new Set(), columns: new Set(), isPartial };
  if (!known) groups.push(group);
  for (const locator of locators) group.locators.add(locator);
  for (const [, column] of columns) group.columns.add(column);
  group.isPartial ||= isPartial;
}

class Walk {
  readonly #result: Consequences = {
    destroyed: [],
    unlinked: [],
    cleared: [],
    blocking: [],
    held: [],
    isBlocked: false,
    mayDestroyHidden: false,
    removedIn: undefined,
    mayChangeHidden: false,
    models: new Set(),
  };
  readonly #steps: Steps;
  readonly #models: readonly RecordClass[];
  readonly #accessTo: (table: string) => Promise<TableAccess>;
  /** By table: all the rows that go, and those of them that the user may see. */
  readonly #going = new Map<string, Set<string>>();
  readonly #seen = new Map<string, Set<string>>();
  /** A row is followed again only if it is reached in a way that can lead to more. */
  readonly #followed = new Map<string, Set<string>>();
  readonly #queue: Batch[] = [];
  readonly #referrers: Referrers[] = [];
  /** Whether more rows go than were found. */
  #isCutShort = false;
  /** Whether it starts at a tenant or at one of its records, and so reaches no other tenant's. */
  #isInOneTenant = false;
  /** Whether the rows are only marked as removed. Those that are removed already then play no part. */
  readonly #onlyMarks: boolean;

  constructor(
    steps: Steps,
    models: readonly RecordClass[],
    accessTo: (table: string) => Promise<TableAccess>,
    onlyMarks: boolean,
  ) {
    this.#onlyMarks = onlyMarks;
    this.#steps = steps;
    this.#models = models;
    this.#accessTo = accessTo;
  }

  async from(start: Batch | undefined): Promise<Consequences> {
    const model = start?.model;
    this.#isInOneTenant = !!model && (!!definitionOf(model).tenant || !!kindOfTenant(new model()));
    if (start) this.#enqueue(start);
    // The queue grows while it is worked through.
    for (const batch of this.#queue)
      for (const step of await this.#steps.from(batch.table, batch.model))
        await this.#follow(batch, step);
    for (const referrers of this.#referrers) await this.#settle(referrers);
    return this.#result;
  }

  #enqueue(batch: Batch): void {
    const { table, areVisible, model } = batch;
    const way = `${areVisible} ${model && definitionOf(model).id} ${table}`;
    const followed = setIn(this.#followed, way);
    const locators = batch.locators.filter((each) => !followed.has(each));
    if (locators.length === 0) return;
    const sets = [followed, setIn(this.#going, table)];
    if (areVisible) sets.push(setIn(this.#seen, table));
    for (const set of sets) for (const locator of locators) set.add(locator);
    if (model) this.#result.models.add(model);
    this.#queue.push({ ...batch, locators });
  }

  async #children(
    step: Step,
    parents: readonly string[],
    limit: number,
  ): Promise<readonly string[]> {
    const { parent, child, model } = step;
    if (parent.readable === 'none' || child.readable === 'none') return [];
    const all = await locateChildren(step, parents, limit);
    const found = this.#onlyMarks ? await this.#liveAmong(child, all) : all;
    // A model destroys its dependents whatever the row rules say, but keeps to its scopes, other than a tenant's.
    if (!model) return found;
    const definition = definitionOf(model);
    const select = () => unrestricted(() => selectedAmong(new Selection(definition), child, found));
    return acrossTenants(() => definition.scopes.withRemoved(select));
  }

  #definitionOf({ name }: KeyedTable): Definition | undefined {
    return this.#models.map(definitionOf).find((each) => isTableOf(each, name));
  }

  async #liveAmong(table: KeyedTable, locators: readonly string[]): Promise<readonly string[]> {
    const mark = this.#definitionOf(table)?.scopes.removal?.column;
    if (!mark || locators.length === 0) return locators;
    const isLive = sql`${sql.id('located', mark)} is null`;
    return locateRows(
      table,
      'located',
      sql`${isLocated(table, 'located', locators)} and ${isLive}`,
    );
  }

  async #follow(parents: Batch, step: Step): Promise<void> {
    const { child, onDelete, link, model } = step;
    const table = child.name;
    const isFull = onDelete === 'destroy' && setIn(this.#going, table).size > MOST_COUNTED;
    const limit = isFull ? 1 : MOST_COUNTED + 1;
    const locators = await this.#children(step, parents.locators, limit);
    const isPartial = locators.length === limit;
    if (onDelete !== 'destroy' || link)
      this.#referrers.push({ step, locators, areParentsVisible: parents.areVisible, isPartial });
    if (onDelete !== 'destroy') return;
    this.#isCutShort ||= isPartial;
    if (link) return this.#enqueue({ table, locators, areVisible: false, model });

    const access = accessThrough(step, await this.#accessTo(table));
    const { visible, ...asked } = await visibleAmong(access, child, locators, parents.areVisible);
    const hidden = locators.filter((each) => !visible.has(each));
    const seen = setIn(this.#seen, table);
    const fresh = [...visible].filter((each) => !seen.has(each));
    addTo(this.#result.destroyed, step, fresh, isPartial || asked.isPartial);
    this.#result.mayDestroyHidden ||=
      this.#mayHideRows(child, access) || (await this.#liveAmong(child, hidden)).length > 0;
    if (!this.#onlyMarks)
      this.#result.removedIn ??= this.#definitionOf(child)?.scopes.removal?.scope;
    if (isFull) return;
    this.#enqueue({ table, locators: [...visible], areVisible: true, model });
    this.#enqueue({ table, locators: hidden, areVisible: false, model });
  }

  #mayHideRows(table: KeyedTable, access: TableAccess): boolean {
    const scopes = this.#definitionOf(table)?.scopes ?? new Scopes();
    const ask = (): boolean => scopes.withRemoved(() => mayHideRows(table, access));
    return this.#isInOneTenant ? acrossTenants(ask) : ask();
  }

  #staying({ name }: KeyedTable, locators: readonly string[]): string[] {
    const going = setIn(this.#going, name);
    return locators.filter((each) => !going.has(each));
  }

  async #settle({ step, locators, areParentsVisible, ...found }: Referrers): Promise<void> {
    const [{ onDelete, link, child }, result] = [step, this.#result];
    const blocks = onDelete === 'block';
    // A row that is only marked keeps its links.
    if (this.#onlyMarks && link && !blocks) return;
    // They may be among those that go and were not found.
    if (blocks && this.#isCutShort && this.#steps.mayDestroy(child.name, this.#models)) return;
    const own = onDelete === 'destroy' ? locators : this.#staying(child, locators);
    result.isBlocked ||= blocks && own.length > 0;

    const join = link ?? step;
    const access = await this.#accessFor(step);
    const linked =
      link && own.length > 0 && link.child.readable !== 'none'
        ? await locateChildren(link, own, MOST_COUNTED + 1)
        : [];
    const rows = !link ? own : blocks ? linked : this.#staying(link.child, linked);
    const asked = await visibleAmong(access, join.child, rows, areParentsVisible);
    const [visible, isPartial] = [[...asked.visible], found.isPartial || asked.isPartial];
    if (!blocks) {
      addTo(link ? result.unlinked : result.cleared, join, visible, isPartial);
      result.mayChangeHidden ||=
        this.#mayHideRows(join.child, access) || visible.length < new Set(rows).size;
      return;
    }
    addTo(result.blocking, join, visible, isPartial);
    if (link || visible.length === 0) return;
    const seen = setIn(this.#seen, step.parent.name);
    const parents = await locateChildren(reversed(step), visible, visible.length);
    const held = parents.filter((each) => seen.has(each));
    addTo(result.held, reversed(step), held, isPartial);
  }

  async #accessFor(step: Step): Promise<TableAccess> {
    const { link, child } = step;
    if (!link) return accessThrough(step, await this.#accessTo(child.name));
    return link.isReadable && child.readable !== 'none'
      ? this.#accessTo(link.child.name)
      : 'hidden';
  }
}

/** Follows the models' associations and the database's foreign keys to any depth. `models` are all that are known. */
export async function findConsequences(
  model: RecordClass,
  ids: readonly unknown[],
  models: readonly RecordClass[],
  accessTo: (table: string) => Promise<TableAccess>,
  onlyMarks = false,
): Promise<Consequences> {
  const { mapping, table: alias } = definitionOf(model);
  const walk = new Walk(await Steps.read(models), models, accessTo, onlyMarks);
  const table = await readKeyedTable(mapping.name);
  if (!table || table.readable === 'none') return walk.from(undefined);
  const locators = await locateRows(table, alias, mapping.targeting(mapping.hasKeyAmong(ids)));
  return walk.from({ table: table.name, locators, areVisible: true, model });
}
