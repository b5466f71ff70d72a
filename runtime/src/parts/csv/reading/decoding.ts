import { isUtf8 } from 'node:buffer';
import { translate } from '../../../extend.ts';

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

/** Small, because other requests wait while one piece is parsed. */
const PIECE = 2 ** 13;
/** A byte-order mark or a common accented letter in UTF-8, as Windows-1252 shows it. */
const MISREAD_UTF8 = /ï»¿|Ã[¡-¼„–œŸ]|â€[“”˜™œž]/;

function notText(): FileProblem {
  return new FileProblem(
    translate(
      'This is no text in UTF-8, UTF-16 or Windows-1252. In its program, save it as CSV in UTF-8.',
    ),
  );
}

function* piecesOf(bytes: Buffer, encoding: string): Generator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  let before = '';
  for (let start = 0; start < bytes.length; start += PIECE) {
    let text: string;
    try {
      // As a stream: otherwise Node 20 reads Windows-1252 as Latin-1, and loses € and “.
      text = decoder.decode(bytes.subarray(start, start + PIECE), { stream: true });
      if (start + PIECE >= bytes.length) text += decoder.decode();
    } catch (error) {
      throw error instanceof TypeError ? notText() : error;
    }
    if (text.includes('\0')) throw notText();
    if (encoding === 'Windows-1252' && MISREAD_UTF8.test(before + text))
      throw new FileProblem(
        translate(
          'One part of the file is in UTF-8 and another is not, as happens when files are joined. Import each file by itself.',
        ),
      );
    const isSplitLineEnd = before.endsWith('\r') && text.startsWith('\n');
    yield text.slice(isSplitLineEnd ? 1 : 0).replace(/\r\n?/g, '\n');
    before = text.slice(-2);
  }
}

export interface Text {
  encoding: string;
  /** The text from its start, a piece at a time, with one kind of line end. Throws FileProblem. */
  pieces(): Generator<string>;
}

export function decode(bytes: Buffer): Text {
  if (isWorkbook(bytes))
    throw new FileProblem(
      translate('This is a workbook. Open it in its program, and save it as CSV.'),
    );
  const encoding = encodingOf(bytes);
  return { encoding: encoding.replace(/[LB]E$/, ''), pieces: () => piecesOf(bytes, encoding) };
}
