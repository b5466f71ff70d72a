import {
  describeModel,
  type FieldInfo,
  inSentence,
  type Scaffolding,
  translate,
} from '../../extend.ts';
import { fieldLabel, formatList, HttpError } from '../../index.ts';
import { PERIODS, type Period } from './periods.ts';

// What `by` and `sum` can be, and what a request has chosen.

export interface Choice {
  /** The parameter's value, such as `status` or `issued_on.month`. */
  value: string;
  label: string;
  /** The field's label, without the period. */
  fieldLabel: string;
  field: FieldInfo;
  period?: Period;
}

export interface Choices {
  by: Choice[];
  sum: Choice[];
}

export interface Chosen {
  by: Choice;
  sum: Choice | undefined;
}

const GROUPED = ['enum', 'boolean', 'string', 'integer', 'decimal', 'float', 'time', 'uuid'];
const SUMMED = ['integer', 'decimal', 'float'];

function choiceOf(model: object, field: FieldInfo): Choice {
  const label = fieldLabel(model, field.name);
  return { value: field.name, label, fieldLabel: label, field };
}

function groupingsOf(whole: Choice): Choice[] {
  const { name, kind, type } = whole.field;
  if (kind === 'manyToMany') return [];
  if (kind === 'belongsTo' || GROUPED.includes(type)) return [whole];
  if (type !== 'date' && type !== 'datetime') return [];
  return PERIODS.map((period) => ({
    ...whole,
    value: `${name}.${period}`,
    label: translate(
      '{field}, by {period, select, day {day} week {week} month {month} quarter {quarter} other {year}}',
      { field: whole.label, period },
    ),
    period,
  }));
}

function isSummable({ kind, type, customCast, isSequence }: FieldInfo): boolean {
  return (
    kind === 'column' && SUMMED.includes(type) && !isSequence && (customCast?.isStoredAsIs ?? true)
  );
}

/** The choices among a scaffold's fields and its timestamps, whoever may read them. */
export function choicesOf({
  options,
  fields: names,
}: Pick<Scaffolding, 'options' | 'fields'>): Choices {
  const fields = [...new Set([...names, 'created_at', 'updated_at'])]
    .filter((name) => name !== 'id')
    .flatMap((name) => describeModel(options.model).field(name) ?? []);
  return {
    by: fields.flatMap((field) => groupingsOf(choiceOf(options.model, field))),
    sum: fields.filter(isSummable).map((field) => choiceOf(options.model, field)),
  };
}

export function choicesWhere({ by, sum }: Choices, test: (field: FieldInfo) => boolean): Choices {
  return { by: by.filter(({ field }) => test(field)), sum: sum.filter(({ field }) => test(field)) };
}

/** A total of a field that is hidden in some records would give their values away. */
export function readable(choices: Choices): Choices {
  return choicesWhere(choices, (field) => field.readableOn() === 'all');
}

/** For a page that was opened without `by`: something that has few groups. */
export function usualGrouping({ by }: Choices): Choice | undefined {
  return (
    by.find(({ field }) => field.type === 'enum') ??
    by.find(({ period }) => period === 'month') ??
    by[0]
  );
}

function offered(choices: Choice[]): string {
  if (choices.length === 0) return translate('This list has no such field.');
  const names = new Set(choices.map(({ field, period }) => field.name + (period ? '.PERIOD' : '')));
  const periods = choices.some(({ period }) => period)
    ? ` ${translate('The periods are {periods}.', { periods: formatList(PERIODS) })}`
    : '';
  return translate('Choose from: {names}.', { names: [...names].join(', ') }) + periods;
}

/** As in the list's filters, a reference also goes by its key, such as `customer_id`. A date alone means its days. */
function spellingsOf({ value, field, period }: Choice): string[] {
  return !period || (period === 'day' && field.type === 'date') ? [value, field.key] : [value];
}

function find(name: 'by' | 'sum', given: unknown, choices: Choices): Choice | undefined {
  if (given === undefined || given === '') return undefined;
  const open = readable(choices)[name];
  if (typeof given !== 'string')
    throw new HttpError(
      400,
      `${translate('The parameter {name} takes one field.', { name })} ${offered(open)}`,
    );
  const choice = choices[name].find((each) => spellingsOf(each).includes(given));
  if (!choice) {
    const values = { name: given.slice(0, 60).toWellFormed() };
    const refusal =
      name === 'by'
        ? translate('A summary cannot group by “{name}”.', values)
        : translate('A summary cannot add up “{name}”.', values);
    throw new HttpError(400, `${refusal} ${offered(open)}`);
  }
  if (open.includes(choice)) return choice;
  throw new HttpError(
    403,
    translate('You may not read the {field} of every record.', {
      field: inSentence(choice.fieldLabel),
    }),
  );
}

export function chosenIn({ controller }: Scaffolding, choices: Choices): Chosen {
  const query = Object(controller.request.query);
  const by =
    find('by', query.by, choices) ??
    (controller.wantsJson ? undefined : usualGrouping(readable(choices)));
  if (!by)
    throw new HttpError(
      400,
      `${translate('The parameter {name} is missing.', { name: 'by' })} ${offered(readable(choices).by)}`,
    );
  return { by, sum: find('sum', query.sum, choices) };
}
