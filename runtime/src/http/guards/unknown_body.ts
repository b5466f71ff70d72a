import type { Row } from '../../database/rows.ts';
import { translate } from '../../kernel/language/messages.ts';
import { formatList } from '../../kernel/language/wording.ts';
import { isRowInput } from '../../model/inside/form_rows.ts';
import type { AnyRecord } from '../../model/record.ts';
import { stateOf } from '../../model/state.ts';

const MOST_NAMED = 3;
const LONGEST_NAME = 40;

/** A message if the body has keys of which none is a field, so that saving would ignore all that was sent. */
export function unknownBodyProblem(record: AnyRecord, body: Row): string | undefined {
  const { definition } = stateOf(record);
  const { columns, links, attachments, inside } = definition;
  const isField = (key: string): boolean =>
    columns.has(key)
      ? definition.isAssignable(key, record.isNew)
      : attachments.some(
          (name) =>
            key === `_remove_${name}` ||
            (key === `${name}[]` && columns.get(name)?.spec.files?.isList),
        ) ||
        [...inside.keys()].some((name) => isRowInput(key, name)) ||
        [...links.values()].some(({ idsName }) => key === idsName || key === `${idsName}[]`);
  const keys = Object.keys(body);
  if (keys.some(isField)) return undefined;
  // It is no mistake to send the id or a timestamp back, and a form has keys of its own, such as `_csrf` and `ret`.
  const names = keys
    .filter((key) => !columns.has(key) && !key.startsWith('_') && key !== 'ret')
    .slice(0, MOST_NAMED)
    .map((key) => `“${key.slice(0, LONGEST_NAME).toWellFormed()}”`);
  if (names.length === 0) return undefined;
  return translate(
    'No key that was sent is a field, so {keys} would be ignored. Send each field under its own name, at the top level of the body',
    { keys: formatList(names) },
  );
}
