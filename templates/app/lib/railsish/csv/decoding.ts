import { isUtf8 } from 'node:buffer';

/** What is wrong with a file as a whole, or with one of its lines. */
export class FileProblem extends Error {
  readonly line: number | undefined;

  constructor(message: string, line?: number) {
    super(message);
    this.line = line;
  }
}

/** A ZIP, as .xlsx, .ods and .numbers are; Excel's old format; and the markup that some programs call .xls. */
function isWorkbook(bytes: Buffer): boolean {
  return (
    /^(504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4)) ||
    /^\W{0,9}<(\?xml|!doctype|html|table)/i.test(bytes.toString('latin1', 0, 40))
  );
}

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 3);
  if (start.startsWith('fffe') || /^..00/.test(start)) return 'UTF-16LE';
  if (start.startsWith('feff') || start.startsWith('00')) return 'UTF-16BE';
  return start === 'efbbbf' || isUtf8(bytes) ? 'UTF-8' : 'Windows-1252';
}

/** The text, with one kind of line end. */
export function decode(bytes: Buffer): { text: string; encoding: string } {
  if (isWorkbook(bytes))
    throw new FileProblem('This is a workbook. Open it in its program, and save it as CSV.');
  const encoding = encodingOf(bytes);
  const decoder = new TextDecoder(encoding, { fatal: true });
  let text = '\0';
  try {
    // As a stream: otherwise Node 20 reads Windows-1252 as Latin-1, and loses € and “.
    text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  if (text.includes('\0'))
    throw new FileProblem(
      'This is no text in UTF-8, UTF-16 or Windows-1252. In its program, save it as CSV in UTF-8.',
    );
  return { text: text.replace(/\r\n?/g, '\n'), encoding: encoding.replace(/[LB]E$/, '') };
}
