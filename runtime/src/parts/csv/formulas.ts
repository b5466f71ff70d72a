// A spreadsheet runs a cell that starts like a formula. An apostrophe keeps it text.

const FORMULA_START = /^'*([\t\r\n]|\s*[=+\-@＝＋－＠])/;

/**
 * Text that already starts with such an apostrophe gets a second one, so that an import restores it
 * exactly.
 */
export function defused(text: string): string {
  return FORMULA_START.test(text) ? `'${text}` : text;
}

export function undefused(cell: string): string {
  return cell.startsWith("'") && FORMULA_START.test(cell) ? cell.slice(1) : cell;
}
