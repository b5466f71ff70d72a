import { dialect } from '../../../database/connection.ts';
import {
  type ForeignKey,
  type KeyedTable,
  readForeignKeys,
  readKeyedTable,
} from '../../../database/schema/foreign_keys.ts';
import { readableOnAll } from '../../access/field_checks.ts';
import { type Definition, definitionOf, foreignKeyOf, targetOf } from '../../definition.ts';
import type { RecordClass } from '../../record.ts';
import { dependentsOf } from '../../write/dependents.ts';

// The ways in which destroying a row reaches others: the database's foreign keys, and what the models do themselves.

export type Join = Omit<ForeignKey, 'onDelete'>;

export interface Step extends ForeignKey {
  /** For `dependent: 'destroy'`: the model that destroys the children, and so follows its own associations from there. */
  model?: RecordClass;
  /** Where the children are the rows of a plain join table: the way on to the linked records. */
  link?: Join & { isReadable: boolean };
}

/** One `manyToMany` through a plain table, with the table's own names. */
interface Link {
  model: RecordClass;
  name: string;
  target: RecordClass;
  table: string;
  columns: readonly [own: string, other: string];
}

/** Whether a model sits on the table of this name. */
export function isTableOf({ mapping }: Definition, name: string): boolean {
  return dialect().isSameName(mapping.name, name);
}

/** The same join, from the children to their parents. */
export function reversed({ parent, child, columns }: Join): Join {
  return { parent: child, child: parent, columns: columns.map(([theirs, own]) => [own, theirs]) };
}

function linksOf(model: RecordClass): Link[] {
  return [...definitionOf(model).fields].flatMap(([name, field]) => {
    if (field.kind !== 'manyToMany') return [];
    const { through, keys, columns = keys } = field.options;
    return typeof through === 'string'
      ? { model, name, target: targetOf(field), table: through, columns }
      : [];
  });
}

function goesBy({ child, columns }: Join, table: string, column: string): boolean {
  const { isSameName } = dialect();
  return isSameName(child.name, table) && columns.every(([, own]) => isSameName(own, column));
}

/** Whether a key only adds a column to another, as one with `within` does. It then leads to no other rows. */
function narrows(key: Join, other: Join): boolean {
  const [only, second] = other.columns;
  return (
    key.columns.length > 1 &&
    !second &&
    key.parent.name === other.parent.name &&
    key.child.name === other.child.name &&
    key.columns.some((pair) => String(pair) === String(only))
  );
}

/** Made anew for each question, since a migration may have changed the keys. */
export class Steps {
  readonly #keys: readonly ForeignKey[];
  readonly #links: readonly Link[];
  readonly #found = new Map<string, Promise<Step[]>>();

  private constructor(keys: readonly ForeignKey[], models: readonly RecordClass[]) {
    this.#keys = keys;
    this.#links = models.flatMap(linksOf);
  }

  /** `models` tell which tables are join tables. */
  static async read(models: readonly RecordClass[]): Promise<Steps> {
    const keys = await readForeignKeys();
    return new Steps(
      keys.filter((key) => !keys.some((other) => narrows(key, other))),
      models,
    );
  }

  /** From rows that `model` destroys, or without one, from rows that the database deletes. */
  from(table: string, model: RecordClass | undefined): Promise<Step[]> {
    const key = `${model && definitionOf(model).id} ${table}`;
    const steps = this.#found.get(key) ?? this.#find(table, model);
    this.#found.set(key, steps);
    return steps;
  }

  /** Whether the rows of this table could be destroyed with others, by a cascade or by one of these models. */
  mayDestroy(table: string, models: readonly RecordClass[]): boolean {
    return (
      this.#keys.some(({ child, onDelete }) => onDelete === 'destroy' && child.name === table) ||
      models
        .flatMap((model) => dependentsOf(definitionOf(model)))
        .some(([, field]) => isTableOf(definitionOf(targetOf(field)), table))
    );
  }

  async #find(table: string, model: RecordClass | undefined): Promise<Step[]> {
    const own = model ? await this.#ofModel(model) : [];
    // A scope keeps some children from the model, and the database's key decides on those.
    const isCovered = (key: ForeignKey): boolean =>
      own.some(
        ({ child, columns, model: by }) =>
          columns.every(([, column]) => goesBy(key, child.name, column)) &&
          !(by && definitionOf(by).scopes.areInForce),
      );
    const keys = this.#keys.filter((key) => key.parent.name === table && !isCovered(key));
    const steps: Step[] = [];
    for (const step of [...own, ...keys]) steps.push({ ...step, link: await this.#onward(step) });
    return steps;
  }

  async #ofModel(model: RecordClass): Promise<Step[]> {
    const definition = definitionOf(model);
    const ways = [
      ...dependentsOf(definition).map(([, field]) => {
        const { mapping } = definitionOf(targetOf(field));
        const column = mapping.columnOf(foreignKeyOf(field, definition));
        return { table: mapping.name, column, by: targetOf(field) };
      }),
      ...linksOf(model).map(({ table, columns }) => ({ table, column: columns[0], by: undefined })),
    ];
    const steps: Step[] = [];
    for (const { table, column, by } of ways) {
      const join = await this.#join(definition, table, column);
      if (join) steps.push({ ...join, onDelete: 'destroy', model: by });
    }
    return steps;
  }

  /** From a model's rows to those that hold their ids. An association needs no foreign key in the database. */
  async #join(definition: Definition, table: string, column: string): Promise<Join | undefined> {
    const { mapping } = definition;
    const key = this.#keys.find(
      (each) => isTableOf(definition, each.parent.name) && goesBy(each, table, column),
    );
    if (key) return key;
    const [id, more] = mapping.key;
    if (!id || more) return undefined;
    const parent: KeyedTable | undefined = await readKeyedTable(mapping.name);
    const child = await readKeyedTable(table);
    return parent && child && { parent, child, columns: [[mapping.columnOf(id), column]] };
  }

  async #onward(step: Join): Promise<Step['link']> {
    const links = this.#links.filter(({ table }) => dialect().isSameName(table, step.child.name));
    for (const { model, target, table, columns } of links) {
      const [own, other] = columns;
      const join = goesBy(step, table, own)
        ? await this.#join(definitionOf(target), table, other)
        : goesBy(step, table, other) && (await this.#join(definitionOf(model), table, own));
      if (!join) continue;
      const isReadable = links.every((each) => readableOnAll(each.model, each.name));
      return { ...reversed(join), isReadable };
    }
    return undefined;
  }
}
