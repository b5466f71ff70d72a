import type { ManifestGenerator } from '../base/manifest-generator.ts';
import type { Import } from '../core/syntax/imports.ts';
import { classify, humanize } from '../core/words/inflection.ts';
import { literal } from '../core/words/literal.ts';
import { Refusal } from '../core/words/refusal.ts';
import { clashesWithModel } from '../layout/reserved.ts';
import { type Attribute, columnOf, fieldFunction, formatAttribute } from './attributes.ts';
import { callCode, fromApp, fromRuntime, type Value, valueCode } from './code.ts';
import { type AppModel, findModel, fixtureLabels, modelFile } from './models.ts';

/** The labels of generated fixtures. */
export const LABELS = ['one', 'two'];

/** What the rows that a table already has get in a new required column. */
const FILLERS: Partial<Record<Attribute['type'], Value>> = {
  string: '',
  text: '',
  integer: 0,
  float: 0,
  boolean: false,
};

/** An attribute of one model, and the code that stands for it in each of that model's files. */
export class Field {
  readonly attribute: Attribute;
  readonly name: string;
  readonly column: string;
  /** The model that a reference refers to. */
  readonly target: AppModel | undefined;
  readonly #isSelfReference: boolean;
  readonly #needsPrefix: boolean;
  readonly #targetLabels: readonly string[];

  /** `siblings` are the model's other attributes, whose enum values this one's may clash with. */
  constructor(
    attribute: Attribute,
    owner: AppModel,
    generator: ManifestGenerator,
    siblings: readonly Attribute[] = [],
  ) {
    const { tree } = generator.project;
    this.attribute = attribute;
    this.name = attribute.name;
    this.column = columnOf(attribute);
    const takenValues = siblings.flatMap(({ name, values = [] }) =>
      name === attribute.name ? [] : values,
    );
    this.#needsPrefix =
      attribute.values?.some((value) => takenValues.includes(value) || clashesWithModel(value)) ??
      false;
    this.target =
      attribute.type === 'references' ? resolveTarget(attribute, owner, generator) : undefined;
    this.#isSelfReference = this.target?.table === owner.table;
    this.#targetLabels =
      this.target && !this.#isSelfReference ? fixtureLabels(tree, this.target) : [];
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
    const { required, index, limit, precision, scale, values } = this.attribute;
    const args = this.target
      ? [`() => ${this.target.className}`]
      : values
        ? [valueCode(values)]
        : [];
    const options = {
      required: required || undefined,
      unique: index === 'uniq' || undefined,
      prefix: this.#needsPrefix || undefined,
      maxLength: limit,
      precision,
      scale,
    };
    return `${this.name}: ${callCode(fieldFunction(this.attribute.type), args, options)}`;
  }

  /** What the rows that are there get when this column is added; nothing where any value would be made up. */
  get filler(): Value {
    const { type, required, index, values, scale = 0 } = this.attribute;
    if (!required || index === 'uniq') return undefined;
    return type === 'decimal' ? (0).toFixed(scale) : (values?.[0] ?? FILLERS[type]);
  }

  /** `t.string('title', { required: true });` */
  columnCode(table: 'new' | 'existing'): string {
    const { type, required, index, limit, precision, scale } = this.attribute;
    const filler = table === 'existing' ? this.filler : undefined;
    const options = {
      required: (required && (table === 'new' || filler !== undefined)) || undefined,
      default: filler,
      unique: index === 'uniq' || undefined,
      index: (index === 'index' && !this.target) || undefined,
      limit,
      precision,
      scale,
    };
    const args = [this.name, ...(this.target ? [this.target.table] : [])].map(literal);
    return `${callCode(`t.${type === 'enum' ? 'string' : type}`, args, options)};`;
  }

  /** The property of the fixture at `position`, in the form that the model reads it back. */
  fixtureCode(position: number): string | undefined {
    const value = this.#sample(position);
    return value && `${this.name}: ${value}`;
  }

  get fixtureImports(): Import[] {
    return this.attribute.type === 'attachment' ? fromRuntime('UploadedFile') : [];
  }

  /** Its line among the errors that the unit test expects of an empty record. */
  get missingCode(): string | undefined {
    return this.attribute.required ? `${this.name}: ["can't be blank"]` : undefined;
  }

  #sample(position: number): string | undefined {
    const { type, index, limit = Infinity, precision = 10, scale, values = [] } = this.attribute;
    const number = position + 1;
    const day = new Date(Date.UTC(2026, 0, number)).toISOString().slice(0, 10);
    const text = `${humanize(this.name)} ${LABELS[position] ?? number}`;
    const label = this.#targetLabels[index === 'uniq' ? position : 0];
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
      references: label && literal(label),
      attachment: `UploadedFile.of('${this.name}.txt', ${literal(text)})`,
    };
    return samples[type];
  }
}

/** A required reference needs fixtures of the other model to refer to. */
export function canHaveFixtures(fields: readonly Field[]): boolean {
  return fields.every((field) => !field.attribute.required || field.fixtureCode(LABELS.length - 1));
}

function resolveTarget(
  attribute: Attribute,
  owner: AppModel,
  generator: ManifestGenerator,
): AppModel {
  const wanted = attribute.target ?? attribute.name;
  const target = findModel(generator.project.tree, wanted, owner);
  if (target) return target;
  throw new Refusal(
    `${formatAttribute(attribute)} refers to a model ${classify(wanted)}, which the app does not have. Generate it first (${generator.commandFor('model')} ${classify(wanted)}), or name another model, as in ${attribute.name}:references{User}.`,
  );
}
