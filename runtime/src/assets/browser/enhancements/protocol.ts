// What the script and the server agree on. Both import this file.

/** Its value changes with each answer that leaves the page in place. */
export const DOWNLOAD_COOKIE = 'railsish-download';

/** A GET of a page with this header, as in `name=customer_id&term=ann`, gives the `Matches` of that page's field. */
export const LOOKUP_HEADER = 'railsish-lookup';

/** The name of the buttons that add, remove and move rows. A value is `add line_items` or `up line_items.KEY`. */
export const ROWS_BUTTON = '_rows';

/** The key of the empty row that the script copies. */
export const ANY_ROW = '_any_';

export interface Match {
  id: string;
  label: string;
  /** Other values of the record, which tell it from one with the same label. */
  detail: string;
  /** The name of its checkbox in a list of links. */
  tick: string;
}

export interface Matches {
  matches: Match[];
  hasMore: boolean;
  /** In an app with languages, how many there are. Only the server has the plural rules. */
  inWords?: string | undefined;
}

export function fullLabel({ label, detail }: Pick<Match, 'label' | 'detail'>): string {
  return detail ? `${label} (${detail})` : label;
}
