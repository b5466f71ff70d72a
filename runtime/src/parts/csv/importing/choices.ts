import { boolean, type Controller, translatable } from '../../../index.ts';
import { languageOr } from '../reading/languages.ts';
import { DATE_ORDERS, DECIMAL_MARKS, type Formats } from '../reading/spellings.ts';

/** What the user has chosen on the import form. */
export interface Choices extends Formats {
  /** The language that the file is read in. A page that asks about a file passes it on, because the user may switch meanwhile. */
  language: string;
  isTrial: boolean;
  /** Whether a column that is for no field is left out, and no mistake. */
  skipsUnknown: boolean;
  /** Whether what only looks like a mistake, such as a record named Total, is imported. */
  acceptsDoubts: boolean;
  /** Whether a row may replace changes that were made after its export. */
  overwrites: boolean;
  /** Whether every row is a new record, whatever its id. */
  ignoresIds: boolean;
  /** The fingerprint of the changes that the user has confirmed, or nothing. JSON clients are not asked. */
  confirmed: string | undefined;
}

/** The checkboxes, by their names in the form. */
export const SWITCHES = {
  skip_unknown: { choice: 'skipsUnknown', label: translatable('Leave out unknown columns') },
  as_is: {
    choice: 'acceptsDoubts',
    label: translatable('Import doubtful rows and values as they are'),
  },
  overwrite: {
    choice: 'overwrites',
    label: translatable('Overwrite changes made since the export'),
  },
  ignore_ids: {
    choice: 'ignoresIds',
    label: translatable('Ignore the ids, and create a new record for each row'),
  },
} as const;

export function choicesOf(controller: Controller): Choices {
  const isOn = (name: keyof typeof SWITCHES | 'dry_run'): boolean =>
    controller.params[name] !== undefined &&
    (controller.params[name] === '' || boolean().cast(controller.params[name]).value !== false);
  return {
    dates: DATE_ORDERS.find((each) => each === controller.param('dates')),
    numbers: DECIMAL_MARKS.find((each) => each === controller.param('numbers')),
    language: languageOr(controller.param('language')),
    isTrial: isOn('dry_run'),
    skipsUnknown: isOn('skip_unknown'),
    acceptsDoubts: isOn('as_is'),
    overwrites: isOn('overwrite'),
    ignoresIds: isOn('ignore_ids'),
    confirmed: controller.param('confirm') || undefined,
  };
}
