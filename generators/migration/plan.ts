import type { Manifest } from '../core/actions/manifest.ts';
import type { Assigns } from '../core/actions/run.ts';
import type { Item } from '../core/syntax/edits.ts';
import type { Tree } from '../core/tree/tree.ts';
import { classify } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';
import { suggest } from '../core/words/suggestion.ts';
import { teamModel } from '../web/access/teams.ts';
import { readAssociations } from '../web/fields/associations.ts';
import { type Attribute, columnOf, isLink } from '../web/fields/attributes.ts';
import { Field } from '../web/fields/field.ts';
import { type AppModel, FIELDS, modelFile, readFields, readItems } from '../web/models/models.ts';
import { type Column, columnName } from '../web/schema/columns.ts';
import { type BuiltTable, readTable } from '../web/schema/schema.ts';
import type { Step } from '../web/schema/steps.ts';
import type { Migrator } from './flags.ts';
import type { Intent } from './intent.ts';

/** A migration, and what changes in the app's code with it. */
export interface Plan {
  steps: Step[];
  /** A template of its own, which a project can override, in place of the one for any steps. */
  template?: { source: string; assigns: Assigns };
  edit?(m: Manifest): void;
}

/** The table that a named migration is about, as it is before that migration. */
export class Subject {
  readonly generator: Migrator;
  readonly tree: Tree;
  readonly table: string;
  readonly model: AppModel | undefined;
  readonly built: BuiltTable | undefined;
  readonly declared: Attribute[];
  /** Picks the migrations that come before. */
  readonly counts: (path: string) => boolean;

  constructor(
    generator: Migrator,
    { table, model }: Pick<Intent, 'table' | 'model'>,
    built: BuiltTable | undefined,
    counts: (path: string) => boolean = () => true,
  ) {
    this.counts = counts;
    this.generator = generator;
    this.tree = generator.project.tree;
    this.table = table;
    this.model = model;
    this.built = built;
    this.declared = model ? readFields(this.tree, model) : [];
  }

  /** `others` are attributes that the model gets along with this one. */
  field(attribute: Attribute, others: readonly Attribute[] = []): Field {
    const { table } = this;
    const owner = this.model ?? { className: '', table, filePath: table, pluralPath: table };
    return new Field(attribute, owner, this.generator, [...this.declared, ...others], this.newTeam);
  }

  /** The reference by which this migration has the model belong to a team, if it does. */
  get newTeam(): string | undefined {
    const owner = this.generator.flags.owner.value;
    return owner && owner === teamModel(this.tree)?.name ? owner : undefined;
  }

  /** By its own name or that of its column. */
  attribute(name: string): Attribute | undefined {
    return this.declared.find((each) => each.name === name || columnOf(each) === name);
  }

  hasField(name: string): boolean {
    return this.#fields().some(({ key }) => key === name);
  }

  /** The name of the field whose option `column` names this column. */
  fieldStoredIn(column: string): string | undefined {
    const columnIn = (code: string): string | undefined =>
      /\bcolumn:\s*(['"])(.*?)\1/.exec(code)?.[2];
    return this.#fields().find(({ code }) => columnIn(code) === column)?.key;
  }

  #fields(): Item[] {
    return this.model ? readItems(this.tree, modelFile(this.model), FIELDS) : [];
  }

  /** Where the migrations cannot be read, the model's word is taken for it. */
  findColumn(name: string): Column | undefined {
    const attribute = (this.built?.isOpaque ?? true) ? this.attribute(name) : undefined;
    return this.built?.column(name) ?? (attribute && this.field(attribute).layout);
  }

  column(name: string): Column {
    const column = this.findColumn(name);
    if (column) return column;
    const names = [...(this.built?.columns.values() ?? this.declared)].map((each) => each.name);
    const advice = this.attribute(name)
      ? 'The field exists only in the model, so change it there.'
      : suggest(name, names);
    throw new Refusal(`${this.table} has no column ${name}. ${advice}`);
  }

  /** As `column`, for one that is to change or go. */
  ownColumn(name: string): Column {
    if (['id', 'created_at', 'updated_at'].includes(name) && this.model)
      throw new Refusal(
        `Every model needs ${name}, so it cannot be changed or removed. Name another column.`,
      );
    const column = this.column(name);
    const field = this.fieldStoredIn(columnName(column));
    if (field && this.model)
      throw new Refusal(
        `${columnName(column)} is the column of ${field} in ${modelFile(this.model)}. Edit the field there, then run: ${this.generator.commandFor('migration')} ${this.generator.args[0]} --auto`,
      );
    return column;
  }

  /** The start of the command that changes a field. */
  commandToChange(name: string): string {
    return `${this.generator.commandFor('migration')} Change${classify(name)}In${classify(this.table)}`;
  }

  refuseTaken(attribute: Attribute): void {
    if (this.built?.oneOfs.has(attribute.name))
      throw new Refusal(
        `${this.table} already has ${attribute.name}, which refers to one of several models. Choose another name.`,
      );
    const associations = this.model ? readAssociations(this.tree, this.model) : [];
    const holder = associations.find(
      ({ name, keys: [, other], isInverse }) =>
        name === attribute.name || (!isInverse && `${other}s` === columnOf(attribute)),
    );
    const isOwn =
      isLink(attribute) &&
      holder?.name === attribute.name &&
      holder.through &&
      !holder.isInverse &&
      !readTable(this.tree, holder.through, this.counts);
    if (holder && !isOwn)
      throw new Refusal(
        `${this.model?.className} already has the association ${holder.name}. Choose another name, or rename that first.`,
      );
    const taken = [attribute.name, columnOf(attribute)].find((name) => this.built?.column(name));
    if (!taken) return;
    const source = this.built?.sourcesOf([taken, `${taken}_id`]).at(-1);
    if (attribute.oneOf)
      throw new Refusal(
        `${attribute.oneOf.name} needs the name ${attribute.name} for its reference to ${attribute.target}, but ${this.table} already has that, from ${source}. Rename that field first. If it is to be one of the choices, declare the belongsToOneOf in the model, and use --auto.`,
      );
    throw new Refusal(
      `${this.table} already has ${attribute.name}, from ${source}. Choose another name, or remove that field first.`,
    );
  }
}
