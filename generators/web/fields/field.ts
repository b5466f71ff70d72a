import { posix } from 'node:path';
import type { ManifestGenerator } from '../../base/manifest-generator.ts';
import type { Import } from '../../core/syntax/imports.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { capitalize, classify, singular, words } from '../../core/words/inflection.ts';
import { literal } from '../../core/words/literal.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { teamKeyOf } from '../access/teams.ts';
import { fromApp, fromRuntime, optionEntries, type Value, valueCode } from '../code.ts';
import {
  type AppModel,
  findModel,
  fixtureLabels,
  modelFile,
  readModels,
} from '../models/models.ts';
import { changesColumns, needRuntime } from '../runtime.ts';
import { type Column, columnCode, fillerOf, withOptions } from '../schema/columns.ts';
import { type Attribute, columnOf, fieldFunction, formatAttribute, isLink } from './attributes.ts';
import { assertFreeMethods, needsPrefix } from './enums.ts';
import { OneOf } from './one-of.ts';
import { slugSource } from './slugs.ts';

/** The labels of generated fixtures. */
export const LABELS = ['one', 'two'];

/** The runtime that brought `belongsToOneOf`. */
const ONE_OF_VERSION = '0.6.0';

/** An attribute of one model, and the code that stands for it in each of that model's files. */
export class Field {
  readonly attribute: Attribute;
  readonly name: string;
  readonly column: string;
  /** The model that a reference refers to. */
  readonly target: AppModel | undefined;
  readonly #isSelfReference: boolean;
  /** The reference to one of several models that this is a member of, if fixtures are to use this member. */
  readonly #leads: OneOf | undefined;
  readonly #needsPrefix: boolean;
  readonly #saysRequired: boolean;
  readonly #targetLabels: readonly string[];
  /** Whether the model sets it to the current team. */
  readonly #isTeam: boolean;
  /** The column that a reference's row has to share with the row that it refers to. */
  readonly #within: string | undefined;
  /** The field that a slug is made from. */
  readonly #source: string | undefined;

  /**
   * `siblings` are the model's other attributes, whose enum values this one's may clash with.
   * `newTeam` is the reference to a team that the model gets in the same run.
   */
  constructor(
    attribute: Attribute,
    owner: AppModel,
    generator: ManifestGenerator,
    siblings: readonly Attribute[] = [],
    newTeam?: string,
  ) {
    const { tree } = generator.project;
    this.attribute = attribute;
    this.name = attribute.name;
    this.column = columnOf(attribute);
    this.#needsPrefix = needsPrefix(attribute, siblings);
    this.#saysRequired = attribute.required && changesColumns(tree);
    assertFreeMethods(attribute, siblings);
    if (attribute.ignoreCase) needRuntime(generator, '0.3.0', 'ignoreCase');
    if (attribute.type === 'attachments') needRuntime(generator, '0.6.0', 'attachments');
    this.target =
      attribute.type === 'references' ? resolveTarget(attribute, owner, generator) : undefined;
    this.#isSelfReference = this.target?.table === owner.table;
    this.#targetLabels =
      this.target && !this.#isSelfReference ? fixtureLabels(tree, this.target) : [];
    if (attribute.oneOf) needRuntime(generator, ONE_OF_VERSION, 'belongsToOneOf');
    this.#leads = OneOf.among(siblings).find(
      (oneOf) => leaderOf(oneOf, owner, tree)?.name === this.name,
    );
    const team = this.target && (newTeam ?? teamKeyOf(tree, owner));
    const staysInTeam =
      this.#isSelfReference || (team && this.target && teamKeyOf(tree, this.target));
    this.#isTeam = this.name === team;
    this.#within = team && staysInTeam ? `${team}_id` : undefined;
    if (attribute.type === 'sequence') assertSequence(attribute, siblings, generator);
    if (attribute.type === 'slug') needRuntime(generator, '0.6.0', 'slug');
    this.#source = attribute.type === 'slug' ? slugSource(attribute, siblings) : undefined;
    if (this.#isSelfReference && attribute.required) {
      throw new Refusal(
        `${formatAttribute(attribute)} refers to its own model, whose first record could then never be saved. Leave out the "!".`,
      );
    }
  }

  /** The file of the other model, if this refers to one. */
  get needs(): string[] {
    return this.target && !this.#isSelfReference ? [modelFile(this.target)] : [];
  }

  get imports(): Import[] {
    return [
      ...fromRuntime(fieldFunction(this.attribute.type)),
      ...this.needs.map((path) => fromApp(this.target?.className ?? '', path)),
    ];
  }

  /** `title: string({ required: true })` */
  get declaration(): string {
    const { initial } = this.attribute;
    return this.declarationWith(initial ? [`default: ${initial}`] : []);
  }

  /** `more` is the code of options that no attribute can give. */
  declarationWith(more: readonly string[]): string {
    const { type, required, index, ignoreCase, limit, precision, scale, values } = this.attribute;
    const entries = optionEntries({
      required: required || undefined,
      unique: index === 'uniq' || undefined,
      ignoreCase: ignoreCase || undefined,
      prefix: this.#needsPrefix || undefined,
      maxLength: limit,
      precision,
      scale,
    }).concat(more);
    const args = [
      this.target ? `() => ${this.target.className}` : values && valueCode(values),
      this.#source && literal(this.#source),
      entries.length > 0 && `{ ${entries.join(', ')} }`,
    ];
    return `${this.name}: ${fieldFunction(type)}(${args.filter(Boolean).join(', ')})`;
  }

  /** Its column, in a table that has no rows. */
  get layout(): Column {
    const { name, type, required, index, limit, precision, scale, values, uniqueFor } =
      this.attribute;
    if (type === 'slug')
      return { name, type: 'string', options: { required: true, unique: index === 'uniq' } };
    if (type === 'sequence') {
      const sequence = uniqueFor ? [`${uniqueFor}_id`] : [];
      return {
        name,
        type: 'integer',
        options: { required: true, unique: index === 'uniq', sequence },
      };
    }
    return {
      name,
      type: type === 'enum' ? 'string' : type,
      table: this.target?.table,
      options: {
        required,
        unique: index === 'uniq',
        ignoreCase: (index === 'uniq' && this.attribute.ignoreCase) || undefined,
        index: index === 'index' || undefined,
        limit,
        precision,
        scale,
        among: values,
        ...(this.#within && { within: this.#within }),
      },
    };
  }

  /** What the rows that are there get when this column is added; nothing where any value would be made up. */
  get filler(): Value {
    return fillerOf(this.layout);
  }

  /** Its column, in a table that may have rows. */
  get addedLayout(): Column {
    if (this.attribute.type === 'sequence') return this.layout;
    const { uniqueFor } = this.attribute;
    if (this.#source)
      return withOptions(this.layout, {
        slugOf: this.#source,
        slugWithin: uniqueFor ? [`${uniqueFor}_id`] : [],
      });
    const filler = fillerOf(this.layout);
    return withOptions(
      this.layout,
      filler === undefined
        ? { required: this.#saysRequired && 'in the model' }
        : { default: filler },
    );
  }

  /** `t.string('title', { required: true });` */
  columnCode(table: 'new' | 'existing'): string {
    return columnCode(table === 'new' ? this.layout : this.addedLayout);
  }

  /** The property of the fixture at `position`, in the form that the model reads it back. */
  fixtureCode(position: number): string | undefined {
    const value = this.attribute.oneOf && !this.#leads ? undefined : this.sample(position);
    return value && `${this.name}: ${value}`;
  }

  get fixtureImports(): Import[] {
    return this.attribute.type.startsWith('attachment') ? fromRuntime('UploadedFile') : [];
  }

  /** Its line among the errors that the unit test expects of an empty record. */
  get missingCode(): string | undefined {
    const { required, initial } = this.attribute;
    if (this.#leads) return this.#leads.missingCode;
    return required && !initial && !this.#isTeam ? `${this.name}: ["can't be blank"]` : undefined;
  }

  /** The code of a value, which differs from one position to the next where the type has enough of them. */
  sample(position: number): string | undefined {
    const { type, index, limit = Infinity, precision = 10, scale, values = [] } = this.attribute;
    const number = position + 1;
    const day = new Date(Date.UTC(2026, 0, number)).toISOString().slice(0, 10);
    const text = `${capitalize(words(this.name).join(' '))} ${LABELS[position] ?? number}`;
    const label = this.#targetLabels[index === 'uniq' || this.attribute.uniqueFor ? position : 0];
    const samples: Record<Attribute['type'], string | undefined> = {
      string: literal(text.length <= limit ? text : String(number)),
      text: literal(text),
      integer: String(number),
      float: String(number + 0.5),
      decimal: literal(
        scale === undefined
          ? `${number}.5`
          : (precision > scale ? number : number / 10).toFixed(scale),
      ),
      boolean: String(position === 0),
      date: literal(day),
      time: literal(`${String((position + 9) % 24).padStart(2, '0')}:30:00`),
      datetime: `new Date('${day}T09:30:00Z')`,
      json: `{ count: ${number} }`,
      enum: literal(values[position % values.length] ?? ''),
      many: undefined,
      sequence: undefined,
      slug: undefined,
      references: label && literal(label),
      attachment: `UploadedFile.of('${this.name}.txt', ${literal(text)})`,
      attachments: `[UploadedFile.of('${this.name}.txt', ${literal(text)})]`,
    };
    return samples[type];
  }
}

/** The first member whose model has fixtures to refer to, or else the first. */
export function leaderOf({ members }: OneOf, owner: AppModel, tree: Tree): Attribute | undefined {
  const hasFixtures = ({ target = '' }: Attribute): boolean => {
    const model = findModel(tree, target, owner);
    return !!model && model.table !== owner.table && fixtureLabels(tree, model).length > 0;
  };
  return members.find(hasFixtures) ?? members[0];
}

function assertSequence(
  { name, uniqueFor }: Attribute,
  siblings: readonly Attribute[],
  generator: ManifestGenerator,
): void {
  needRuntime(generator, '0.5.0', 'sequence');
  if (
    uniqueFor &&
    !siblings.some((each) => each.name === uniqueFor && each.type === 'references' && !each.oneOf)
  )
    throw new Refusal(
      `${name} is to count within ${uniqueFor}, which is not one of the model's references. Add the attribute ${uniqueFor}:references!`,
    );
}

/** A required reference needs fixtures of the other model to refer to. */
export function canHaveFixtures(fields: readonly Field[]): boolean {
  const isNeeded = ({ attribute, missingCode }: Field): boolean =>
    attribute.required || (!!attribute.oneOf && !!missingCode);
  return fields.every((field) => !isNeeded(field) || field.fixtureCode(LABELS.length - 1));
}

export function resolveTarget(
  attribute: Attribute,
  owner: AppModel,
  generator: ManifestGenerator,
): AppModel {
  const wanted =
    attribute.target ?? (isLink(attribute) ? singular(attribute.name) : attribute.name);
  const { tree } = generator.project;
  const byPlural = (): AppModel | undefined =>
    isLink(attribute) && !attribute.target
      ? [owner, ...readModels(tree)].find(
          ({ pluralPath }) => posix.basename(pluralPath) === attribute.name,
        )
      : undefined;
  const target = findModel(tree, wanted, owner) ?? byPlural();
  if (target) return target;
  if (attribute.oneOf)
    throw new Refusal(
      `${attribute.oneOf.name} refers to a model ${classify(wanted)}, which the app does not have. Generate it first (${generator.commandFor('model')} ${classify(wanted)}), or leave it out of the braces.`,
    );
  throw new Refusal(
    `${formatAttribute(attribute)} refers to a model ${classify(wanted)}, which the app does not have. Generate it first (${generator.commandFor('model')} ${classify(wanted)}), or name another model, as in ${attribute.name}:${attribute.type}{User}.`,
  );
}
