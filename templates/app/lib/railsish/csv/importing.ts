import { buffer } from 'node:stream/consumers';
import { transaction } from '../database/transaction.ts';
import type { Scaffolding } from '../scaffold/scaffolding.ts';
import { UploadedFile } from '../storage/files.ts';
import { FileProblem } from './decoding.ts';
import { type Heading, Headings } from './headings.ts';
import { Import } from './import.ts';
import { Report } from './report.ts';
import { openSheet, type Sheet } from './sheet.ts';
import type { Formats } from './spellings.ts';

export interface Choices extends Formats {
  isTrial: boolean;
  /** Whether a column that is for no field is left out, and no mistake. */
  skipsUnknown: boolean;
}

/** Thrown to roll the import back. */
const UNDO = new Error('The import is not to be kept.');

function matchHeadings(
  { header }: Sheet,
  known: Headings,
  { skipsUnknown }: Choices,
  report: Report,
): (Heading | undefined)[] {
  const seen = new Set<Heading | undefined>();
  return header.cells.map((cell) => {
    const [title, heading] = [cell.trim(), known.find(cell)];
    if (heading && seen.has(heading)) report.add(header.number, title, 'is in the header twice');
    else if (title && !heading && !skipsUnknown)
      report.add(
        header.number,
        title,
        'matches no field. Rename it, or have unknown columns left out',
      );
    else if (
      title &&
      !heading?.isAssigned &&
      !/^(id|created_at|updated_at)$/.test(heading?.key ?? '')
    )
      report.leftOut.push(title);
    seen.add(heading);
    return heading;
  });
}

async function run(
  scaffold: Scaffolding,
  file: unknown,
  choices: Choices,
  report: Report,
): Promise<void> {
  if (!(file instanceof UploadedFile)) throw new FileProblem('Choose a file.');
  const known = new Headings(scaffold.options.model, scaffold.fields);
  const sheet = await openSheet(await buffer(await file.open()), (cell) => !!known.find(cell));
  if (!sheet)
    throw new FileProblem(
      `The file has no header. Start it with a line that names its columns: ${known.all
        .filter(({ isAssigned }) => isAssigned)
        .map(({ key }) => key)
        .join(', ')}.`,
    );
  report.readAs = sheet.description;
  const headings = matchHeadings(sheet, known, choices, report);
  if (report.problemCount > 0) return;
  await transaction(async () => {
    const importing = new Import(scaffold, sheet, headings, choices, report);
    for await (const lines of sheet.rows()) await importing.take(lines);
    await importing.flush();
    if (report.created + report.updated + report.problemCount === 0)
      throw new FileProblem('The file has no rows under its header.');
    if (choices.isTrial || report.problemCount > 0) throw UNDO;
  });
}

/** Stores every row of the file, or none. */
export async function importFile(
  scaffold: Scaffolding,
  file: unknown,
  choices: Choices,
): Promise<Report> {
  const report = new Report();
  await run(scaffold, file, choices, report).catch((error: unknown) => {
    if (error instanceof FileProblem) report.add(error.line, undefined, error.message);
    else if (error !== UNDO) throw error;
  });
  return report;
}
