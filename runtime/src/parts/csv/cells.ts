import { currentTimeZone, type FieldInfo, translate } from '../../extend.ts';
import { boolean, currentLocale, formatList, humanize, valueLabel } from '../../index.ts';
import { undefused } from './formulas.ts';
import { Glossary } from './reading/languages.ts';
import {
  CellProblem,
  type Conventions,
  readBoolean,
  readDate,
  readMoment,
  readNumber,
  readTime,
} from './reading/spellings.ts';

/** Gives what a form would send for a cell. Throws CellProblem. */
export type CellReader = (cell: string) => string;

/** How a file writes its values, and the language whose words come first. */
export interface Dialect extends Conventions {
  language: string;
}

const BOOLEAN = boolean();

/** A text that is no label is left for the model to refuse. */
function valueLabelled(text: string, glossary: Glossary<string>): string {
  const values = glossary.meaningsOf(text);
  if (values.length < 2) return values[0] ?? text;
  throw new CellProblem(
    translate('“{text}” could mean {meanings}. Write the one that you mean', {
      text,
      meanings: formatList(values, 'or'),
    }),
  );
}

function booleanReader(language: string): CellReader {
  const labelOf = (value: string): string =>
    value === 'true' ? translate('Yes') : translate('No');
  const labels = new Glossary(['true', 'false'], labelOf, language);
  return (cell) => {
    const text = readBoolean(cell);
    return BOOLEAN.cast(text).problem ? valueLabelled(text, labels) : text;
  };
}

function readerOfFilled(model: object, field: FieldInfo, dialect: Dialect): CellReader {
  const { name, type, values, customType } = field;
  if (customType) return undefused;
  if (values) {
    const labels = new Glossary(
      values,
      (value) => valueLabel(model, name, value),
      dialect.language,
    );
    return (cell) => {
      const text = undefused(cell).trim();
      const isMeant = (value: string): boolean =>
        [value, humanize(value)].some((each) => each.toLowerCase() === text.toLowerCase());
      const [value, other] = values.includes(text) ? [text] : values.filter(isMeant);
      return other ? text : (value ?? valueLabelled(text, labels));
    };
  }
  const zone = currentTimeZone();
  switch (type) {
    case 'integer':
    case 'float':
    case 'decimal':
      return (cell) => readNumber(cell, dialect, type);
    case 'boolean':
      return booleanReader(dialect.language);
    case 'date':
      return (cell) => readDate(cell, dialect);
    case 'time':
      return readTime;
    case 'datetime':
      return (cell) => readMoment(cell, dialect, zone);
    default:
      return undefused;
  }
}

/** The model would refuse it too, but would list the values as the code spells them. */
export function refuseUnknownChoice(
  model: object,
  { name, values }: FieldInfo,
  value: unknown,
): void {
  if (!values || currentLocale() === 'en' || ['', ...values].includes(String(value))) return;
  const labels = values.map((each) => valueLabel(model, name, each));
  throw new CellProblem(translate('must be one of: {values}', { values: labels.join(', ') }));
}

export function cellReader(model: object, field: FieldInfo, dialect: Dialect): CellReader {
  const read = readerOfFilled(model, field, dialect);
  return (cell) => (cell.trim() ? read(cell) : '');
}
