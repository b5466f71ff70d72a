import type { VNode } from 'preact';
import { PLAIN } from '../../kernel/language/formats.ts';
import { currentLocale, hasLanguages } from '../../kernel/language/languages.ts';
import { isNumeric, LOCALE_PREFIX, localeIn } from '../../model/fields/local_input.ts';
import { stateOf } from '../../model/state.ts';
import { markup } from '../../rendering/markup.ts';
import { prefixOf } from '../rows/place.ts';
import type { FieldProps } from '../values.tsx';
import { sentFieldsOf } from './sent_fields.ts';

function holdsNumber({ record, name }: FieldProps): boolean {
  const column = hasLanguages() && stateOf(record).definition.columns.get(name);
  return !!column && isNumeric(column);
}

/** The language in which a text input spells its number. Text that was refused keeps the one that it was typed in. */
export function inputLocale(props: FieldProps): string {
  if (!holdsNumber(props)) return PLAIN;
  const { record, name } = props;
  const sent = stateOf(record).rejected.has(name) && sentFieldsOf(record)[LOCALE_PREFIX + name];
  return localeIn(sent) ?? currentLocale();
}

/** The hidden input that tells `fill` how a number is spelt. A select or a hidden input has it as code does. */
export function LocaleMark(props: FieldProps & { locale?: string | undefined }): VNode | null {
  const { record, name, locale = PLAIN } = props;
  return holdsNumber(props)
    ? markup`<input type="hidden" name="${prefixOf(record) + LOCALE_PREFIX + name}" value="${locale}"/>`
    : null;
}
