import { literal } from '../../core/words/literal.ts';
import { fromRuntime, optionEntries } from '../../web/code.ts';
import type { Column } from '../catalog/catalog.ts';
import type { Draft } from './draft.ts';
import { fieldCode, isUnwritten, needsValue, sampleCode } from './fields.ts';
import type { Choices, PlannedModel } from './plan.ts';

/** The fields that a record is called by. With none it is "Invoice #1". */
function labelOf(draft: Draft, strings: readonly Column[]): string[] {
  const names = strings.map((column) => draft.property(column));
  const like = (pattern: RegExp): string[] =>
    names.filter((name) => pattern.test(name)).slice(0, 1);
  const person = [...like(/^(first|given|fore)_?name$/), ...like(/^(last|family|sur)_?name$/)];
  const first = (test: (column: Column) => boolean): string[] =>
    strings
      .filter(test)
      .map((column) => draft.property(column))
      .slice(0, 1);
  const choices = [
    like(
      new RegExp(
        `^(${draft.file.split('_').at(-1)}_?|${draft.file}_?|full_?|display_?|company_?)?name$`,
      ),
    ),
    person.length === 2 ? person : [],
    like(new RegExp(`^(${draft.file}_?)?(title|label|subject|headline|caption|user_?name|login)$`)),
    like(new RegExp(`^(${draft.file}_?)?(email|number|code|slug|sku|reference|description|desc)$`)),
    first((column) => column.isRequired && draft.isUnique([column]) && !draft.key.includes(column)),
    first((column) => column.isRequired && /name$/.test(draft.property(column))),
    first((column) => draft.isId(column)),
    strings.length <= 2 ? names.slice(0, 1) : first((column) => column.isRequired),
  ];
  return choices.find(({ length }) => length > 0) ?? [];
}

/** Whether the table counts on its programs to keep `updated_at`, as those of Rails and Prisma do. */
function hasTimestamps(draft: Draft): boolean {
  const [created, updated] = ['created_at', 'updated_at'].map((name) =>
    draft.table.columns.find(
      (column) =>
        draft.fields.get(column) === name &&
        column.kind === 'datetime' &&
        column.isRequired &&
        !column.isGenerated &&
        !draft.isSecret(column) &&
        !draft.key.includes(column),
    ),
  );
  return !!created && !!updated && updated.default === undefined;
}

function optionsOf(draft: Draft, isLocked: boolean): string[] {
  const { key, table } = draft;
  const texts = table.columns.filter(
    (column) =>
      ['string', 'text'].includes(column.kind) &&
      !draft.targets.has(column) &&
      !draft.isSecret(column) &&
      (!draft.isId(column) || needsValue(draft, column)),
  );
  const strings = texts.filter(({ kind }) => kind === 'string');
  const label = labelOf(
    draft,
    strings.length > 0
      ? strings
      : texts.filter((column) => /name|title/.test(draft.property(column))),
  );
  const keyFields = key.map((column) => draft.fields.get(column) ?? '');
  const isUsual = String(label) === (strings[0] ? draft.property(strings[0]) : '');
  return optionEntries({
    existing: true,
    key: key.length === 0 ? false : String(keyFields) === 'id' ? undefined : keyFields,
    timestamps: hasTimestamps(draft) ? undefined : false,
    label: isUsual ? undefined : label.length === 1 ? label[0] : label,
    readOnly: (key.length > 0 && (isLocked || !table.mayWrite)) || undefined,
  });
}

/** The columns that keep a form from making a record: the database needs them, and no form has them. */
export function obstaclesOf(draft: Draft): Column[] {
  return draft.table.columns.filter(
    (column) =>
      needsValue(draft, column) &&
      (isUnwritten(column) || draft.isSecret(column) || column.kind === 'binary'),
  );
}

export function planModel(draft: Draft, choices: Choices): PlannedModel {
  const { table, key } = draft;
  const fields = [
    ...table.columns.map((column) => fieldCode(draft, column)),
    ...draft.associations,
  ];
  const isStamp = (column: Column): boolean =>
    hasTimestamps(draft) && /^(cre|upd)ated_at$/.test(draft.property(column));
  const needed = table.columns.filter((column) => needsValue(draft, column) && !isStamp(column));
  const samples = needed.map((column) => !draft.targets.has(column) && sampleCode(column));
  const isWritable = key.length > 0 && table.mayWrite && !choices.isLocked;
  const canCreate = isWritable && obstaclesOf(draft).length === 0;
  // A default may be a call that the tests' database lacks, or refer to a row that it does not have.
  const isPredictable =
    !table.hasRules &&
    table.columns.every(
      (column) =>
        !column.isGenerated &&
        (column.isSerial ||
          column.default === undefined ||
          !(
            key.includes(column) ||
            table.foreignKeys.some(({ columns }) => columns.includes(column.name))
          )),
    ) &&
    table.foreignKeys.every(({ columns }) =>
      columns.every((name) => !draft.column(name)?.isRequired),
    );
  const uniques = [table.primaryKey, ...table.uniques]
    .map((names) => names.flatMap((name) => draft.column(name) ?? []))
    .filter(
      (columns) =>
        isWritable &&
        columns.length > 1 &&
        !columns.some((column) => isUnwritten(column) || draft.isSecret(column)),
    );
  const notSecret = table.columns.filter(({ isSecret }) => isSecret === false);
  return {
    ...choices,
    table: table.name,
    className: draft.className,
    file: draft.file,
    isView: table.isView,
    plural: draft.plural,
    names: draft.members.given,
    ...(notSecret.length > 0 && { notSecret: notSecret.map(({ name }) => name) }),
    hasKey: key.length > 0,
    isWritable,
    canCreate,
    fields,
    options: optionsOf(draft, choices.isLocked),
    rules: [
      ...new Set(
        uniques.map(
          (columns) =>
            `this.uniqueTogether(${columns.map((column) => literal(draft.fields.get(column) ?? '')).join(', ')});`,
        ),
      ),
    ],
    methods: draft.methods,
    imports: [
      ...new Map(
        [...fromRuntime('model'), ...draft.imports].map((each) => [each.name, each]),
      ).values(),
    ],
    required: needed
      .filter(({ kind }) => kind !== 'boolean')
      .map((column) => draft.fields.get(column) ?? ''),
    ...(canCreate &&
      isPredictable &&
      samples.every(Boolean) && {
        sample: needed.map((column, index) => `${draft.property(column)}: ${samples[index]}`),
      }),
  };
}
