// Without JavaScript, a field with many records to choose from has a search box and a Find button.
// This file reads what those send.

import type { Row } from '../database/rows.ts';
import { translate } from '../kernel/language/messages.ts';
import { labelInAnyModel } from '../model/names.ts';

/** The box for `customer_id` is named `_find_customer_id`, and every Find button `_find_`. */
export const FIND_PREFIX = '_find_';
/** The name of the hidden button that Enter presses. */
export const ENTER_BUTTON = '_enter';
export const LONGEST_SEARCH = 200;

/** The boxes that have text, by the names of their fields. */
export function searchesIn(fields: Row): [name: string, term: string][] {
  return Object.entries(fields).flatMap(([key, value]): [string, string][] => {
    const name = key.startsWith(FIND_PREFIX) && key.slice(FIND_PREFIX.length);
    const term = name && typeof value === 'string' && value.trim().slice(0, LONGEST_SEARCH);
    return name && term ? [[name, term.toWellFormed()]] : [];
  });
}

/**
 * Whether the form was submitted to search and not to save: with a Find button, with Enter while a
 * search box has text, or with a search in place of the field's value.
 */
export function isFinding(body: Row): boolean {
  return (
    !!body[FIND_PREFIX] ||
    searchesIn(body).some(([name]) => ENTER_BUTTON in body || !(name in body))
  );
}

/**
 * A warning for a form that was saved with text left in a search box. The text was ignored, though
 * the user may have meant it as their choice.
 */
export function unusedSearchAlert(body: Row): string | undefined {
  const sentences = searchesIn(body).map(([name, term]) => {
    const field = labelInAnyModel(name.replace(/^.*\./, '').replace(/_id(s?)$/, '$1'));
    return translate(
      '“{term}” was left in the search box for {field}, and was not used. Please check that field.',
      { term, field },
    );
  });
  return sentences.join(' ') || undefined;
}
