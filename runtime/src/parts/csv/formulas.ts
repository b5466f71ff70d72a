// A spreadsheet runs a cell that starts like a formula. An apostrophe keeps it text.

const FORMULA_START = /^'*([\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** Text that has such an apostrophe already gets another, so that the way back is exact. */
export function defused(text: string): string {
  return FORMULA_START.test(text) ? `'${text}` : text;
}

export function undefused(cell: string): string {
  return cell.startsWith("'") && FORMULA_START.test(cell) ? cell.slice(1) : cell;
}
