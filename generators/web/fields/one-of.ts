import type { Import } from '../../core/syntax/imports.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { callCode, fromRuntime, valueCode } from '../code.ts';
import { type AppModel, findModel } from '../models/models.ts';
import type { OneOfCheck, Step } from '../schema/steps.ts';
import { type Attribute, columnOf } from './attributes.ts';

/** `subject:references{Invoice+Customer}`, as the references that it stands for. */
export class OneOf {
  readonly name: string;
  readonly required: boolean;
  readonly members: readonly Attribute[];

  constructor(name: string, members: readonly Attribute[]) {
    this.name = name;
    this.members = members;
    this.required = members.some(({ oneOf }) => oneOf?.required);
  }

  static among(attributes: readonly Attribute[]): OneOf[] {
    const names = new Set(attributes.flatMap(({ oneOf }) => oneOf?.name ?? []));
    return [...names].map(
      (name) =>
        new OneOf(
          name,
          attributes.filter(({ oneOf }) => oneOf?.name === name),
        ),
    );
  }

  get imports(): Import[] {
    return fromRuntime('belongsToOneOf');
  }

  get declaration(): string {
    const members = valueCode(this.members.map(({ name }) => name));
    return `${this.name}: ${callCode('belongsToOneOf', [members], { required: this.required || undefined })}`;
  }

  /** Its line among the errors that the unit test expects of an empty record. */
  get missingCode(): string | undefined {
    return this.required ? `${this.name}: ["can't be blank"]` : undefined;
  }

  /** As it is typed. */
  get word(): string {
    return `${this.name}:references{${this.members.map(({ target }) => target).join('+')}}${this.required ? '!' : ''}`;
  }

  get check(): OneOfCheck {
    return { columns: this.members.map(columnOf), required: this.required };
  }

  /** The step that adds its check. A table that may have rows cannot require a value of them. */
  step(table: string, state: 'new' | 'existing'): Step {
    const required = this.required && (state === 'new' || 'in the model');
    return {
      kind: 'setOneOf',
      table,
      name: this.name,
      from: undefined,
      to: { ...this.check, required },
    };
  }

  /** Whether one of its models is the one that has it, as for a reply to a comment. */
  leadsBackTo(tree: Tree, model: AppModel): boolean {
    return this.members.some(
      ({ target = '' }) => findModel(tree, target, model)?.table === model.table,
    );
  }

  /** Two names may stand for one table, whose records would then fit both columns. */
  assertDistinct(tree: Tree, model: AppModel | undefined): void {
    const tables = this.members.map(({ target = '' }) => findModel(tree, target, model)?.table);
    const twice = tables.find((table, index) => table && tables.indexOf(table) < index);
    if (twice) throw new Refusal(`${this.word} refers to the table ${twice} twice. Leave one out.`);
  }
}

/** Refuses a flag that would treat one model of such a reference as if every record had it. */
export function refuseMember(
  flag: string,
  attributes: readonly Attribute[],
  name: string | undefined,
): void {
  const oneOf = attributes.find((each) => each.name === name)?.oneOf;
  if (oneOf)
    throw new Refusal(
      `${flag} cannot use ${name}, which is only one of the choices for ${oneOf.name}, so some records have none. Use a reference that every record has, or leave out ${flag}.`,
    );
}
