import type { Interview } from '../../base/interview.ts';
import type { NamedGenerator } from '../../base/named-generator.ts';
import { type Choice, refusalOf } from '../../core/output/questions.ts';
import { singular } from '../../core/words/inflection.ts';
import type { Names } from '../../core/words/names.ts';
import { userModel } from '../access/ownership.ts';
import { type AppModel, findModel, readModels } from '../models/models.ts';
import { type AttributeType, parseAttributes, TYPES } from './attributes.ts';
import { assertFreeMethods } from './enums.ts';

const HINTS: Record<AttributeType, string> = {
  string: 'One line of text',
  text: 'Several lines of text',
  integer: 'A whole number',
  float: 'An approximate number, such as a measurement',
  decimal: 'An exact number, such as a price',
  boolean: 'Yes or no',
  date: 'A day',
  time: 'A time of day',
  datetime: 'A day and a time',
  json: 'Any JSON value',
  references: 'Belongs to one record of a model (a foreign key)',
  enum: 'One of a fixed list of values',
  attachment: 'An uploaded file',
  attachments: 'Several uploaded files, with thumbnails of images',
  many: 'Linked to many records of a model (a join table)',
  sequence: 'Numbers the records 1, 2, 3 and so on',
  slug: 'A unique name for URLs, made from the title',
};

/** The flags that name fields, so that a command can have them only once it has those fields. */
export const FLAGS_NAMING_FIELDS = [
  'owner',
  'author',
  'within',
  'dependent',
  'filters',
  'columns',
  'search',
];

export interface FieldQuestions {
  /** The model that gets the fields. A field may refer to it, although it may not be written yet. */
  owner?: AppModel | undefined;
  /** What the questions call a field. */
  noun?: string;
  types?: readonly AttributeType[];
  /** False where the values are not stored in a table, and so have no index and no number of digits. */
  hasColumns?: boolean;
}

/** Asks for the fields of one model, and makes an attribute of the command line from each. */
class FieldInterview {
  readonly #interview: Interview;
  readonly #options: FieldQuestions;

  constructor(interview: Interview, options: FieldQuestions) {
    this.#interview = interview;
    this.#options = options;
  }

  /** The next attributes, or none when the user has finished. */
  async next(): Promise<string[]> {
    const { ask, args } = this.#interview;
    const { noun = 'field', types = TYPES } = this.#options;
    // Someone who knows the syntax can type attributes in full.
    const inFull = (text: string): string[] | undefined =>
      /[:!]/.test(text) ? text.split(/\s+(?![^{]*})/) : undefined;
    const name = await ask.text(
      'field',
      `Name of ${args.length > 1 ? 'the next' : 'the first'} ${noun} (Enter to finish):`,
      {
        check: async (text) => {
          if (!text) return this.#interview.problem({ without: [] });
          const words = inFull(text);
          return (
            (await this.#syntaxProblem(...(words ?? [text]))) ??
            (words && this.#interview.problem({ args: [...args, ...words] }))
          );
        },
      },
    );
    if (!name) return [];
    const typed = inFull(name);
    if (typed) return typed;

    const hasModels = this.#models().length > 0;
    const type = await ask.choose(
      'type',
      `Type of ${name}:`,
      types
        .filter((each) => hasModels || (each !== 'references' && each !== 'many'))
        .map((value) => ({ value, hint: HINTS[value] })),
    );
    const { braces, isSelf } = await this.#askBraces(name, type);
    const values = type === 'enum' ? await this.#askValues(name) : [];
    const wordWith = (options: readonly string[]): string =>
      [
        name,
        `${type}${braces && `{${braces}}`}${options.includes('required') ? '!' : ''}`,
        ...values,
        // A unique column has an index already.
        ...(options.includes('unique') ? ['uniq'] : options.includes('index') ? ['index'] : []),
      ].join(':');
    const choices = await this.#optionsFor(wordWith, isSelf);
    return [wordWith(await ask.chooseMany('options', `Options for ${name}:`, choices))];
  }

  #syntaxProblem(...words: string[]): Promise<string | undefined> {
    return refusalOf(() => {
      const attributes = parseAttributes([...this.#interview.args.slice(1), ...words]);
      if (this.#options.owner) for (const each of attributes) assertFreeMethods(each, attributes);
    });
  }

  /** The app's models, and last the one that gets the fields. */
  #models(): AppModel[] {
    const { owner } = this.#options;
    const others = readModels(this.#interview.tree).filter(
      ({ filePath }) => filePath !== owner?.filePath,
    );
    return owner ? [...others, owner] : others;
  }

  /** What goes in braces after the type: the digits of a decimal, or a model that the name does not imply. */
  async #askBraces(
    name: string,
    type: AttributeType,
  ): Promise<{ braces: string; isSelf?: boolean }> {
    const { ask, tree } = this.#interview;
    const { owner, hasColumns = true } = this.#options;
    if (type === 'decimal' && hasColumns) {
      const message = 'Digits in all and after the point, such as 10.2 (Enter for no limit):';
      const check = (text: string) =>
        text ? this.#syntaxProblem(`${name}:decimal{${text}}`) : undefined;
      return { braces: await ask.text('digits', message, { check }) };
    }
    if (type !== 'references' && type !== 'many') return { braces: '' };
    const stem = type === 'many' ? singular(name) : name.replace(/(_id|Id)$/, '');
    const implied = findModel(tree, stem, owner)?.className;
    const choices = this.#models().map(({ className }) => ({
      value: className,
      hint: className === owner?.className ? 'This model itself' : '',
    }));
    const model = await ask.choose('model', `Model that ${name} refers to:`, choices, {
      fallback: implied ?? userModel(tree)?.className,
    });
    return { braces: model === implied ? '' : model, isSelf: model === owner?.className };
  }

  async #askValues(name: string): Promise<string[]> {
    // Where commas separate the values, a space is part of one: "new, well worn".
    const split = (text: string): string[] =>
      text
        .split(text.includes(',') ? /[,:]/ : /[\s:]/)
        .map((value) => value.trim().replace(/\s+/g, '_'))
        .filter(Boolean);
    const check = (text: string) => {
      const last = split(text).at(-1) ?? '';
      return /^(index|i?uniq)$/.test(last)
        ? `As the last value, ${last} would ask for an index. Put it earlier, or rename it.`
        : this.#syntaxProblem([name, 'enum', ...split(text)].join(':'));
    };
    const message = `Values of ${name}, separated by commas or spaces:`;
    return split(await this.#interview.ask.text('values', message, { check }));
  }

  /** The options that this field's type allows. */
  async #optionsFor(wordWith: (options: string[]) => string, isSelf = false): Promise<Choice[]> {
    const { hasColumns = true } = this.#options;
    const offered = [
      // The first record would have no record to refer to.
      ...(isSelf ? [] : [{ value: 'required', hint: 'It must have a value' }]),
      ...(hasColumns
        ? [
            { value: 'unique', hint: 'No two records may have the same value' },
            { value: 'index', hint: 'Finding and sorting records by it is faster' },
          ]
        : []),
    ];
    const problems = await Promise.all(
      offered.map(({ value }) => this.#syntaxProblem(wordWith([value]))),
    );
    return offered.filter((_choice, position) => !problems[position]);
  }
}

/** Asks for a model's name. If that is taken for a plural, the user hears so before typing any field. */
export async function askModelName(
  interview: Interview,
  generator: NamedGenerator,
): Promise<Names> {
  interview.postponed = FLAGS_NAMING_FIELDS;
  await interview.askName('Name of the model, in the singular (such as Post):');
  const { names, session } = await interview.draft(generator);
  for (const notice of session.report.notices) interview.ask.say(notice);
  return names;
}

/** Asks for fields until the user has finished, and adds each to the command once a trial has accepted it. */
export async function askFields(interview: Interview, options: FieldQuestions): Promise<void> {
  const fields = new FieldInterview(interview, options);
  for (let words = await fields.next(); words.length > 0; words = await fields.next()) {
    const args = [...interview.args, ...words];
    const problem = await interview.problem({ args });
    if (problem) interview.ask.explain(`${problem}\nThat one was not added. The others are kept.`);
    else interview.args = args;
  }
  interview.postponed = [];
}
