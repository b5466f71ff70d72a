import { type Scaffolding, translate } from '../../../extend.ts';
import { formatList, transaction } from '../../../index.ts';
import type { Choices } from '../importing/choices.ts';
import { dialectOf } from '../importing/dialect.ts';
import { Import } from '../importing/import.ts';
import { inTurn } from '../importing/import_queue.ts';
import { Report } from '../importing/report.ts';
import { RowReader } from '../importing/row_reader.ts';
import { FileProblem } from '../reading/decoding.ts';
import { type Heading, Headings } from '../reading/headings.ts';
import { openSheet, type Sheet } from '../reading/sheet.ts';
import type { SentFile } from './sent_file.ts';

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
    const [title, meanings] = [cell.trim(), known.meaningsOf(cell)];
    const [heading] = meanings;
    if (meanings.length > 1) {
      const keys = formatList(
        meanings.map(({ key }) => key),
        'or',
      );
      report.add(
        header.number,
        title,
        translate('“{text}” could mean {meanings}. Write the one that you mean', {
          text: title,
          meanings: keys,
        }),
      );
      return undefined;
    }
    if (heading && seen.has(heading))
      report.add(header.number, title, translate('is in the header twice'));
    else if (title && !heading && !skipsUnknown)
      report.add(
        header.number,
        title,
        translate('matches no field. Rename it, or have unknown columns left out'),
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

/** Once the user has confirmed something, anything else takes a new confirmation. */
function needsConfirmation({ controller }: Scaffolding, choices: Choices, report: Report): boolean {
  if (controller.wantsJson || (choices.ignoresIds && report.changed === 0)) return false;
  return choices.confirmed ? choices.confirmed !== report.fingerprint : report.changed > 0;
}

async function run(
  scaffold: Scaffolding,
  file: SentFile,
  choices: Choices,
  report: Report,
): Promise<void> {
  // Whoever gave up waiting will send the file again, and must not get its records twice.
  if (scaffold.controller.request.socket.destroyed)
    throw new FileProblem(translate('The connection was closed.'));
  const { model } = scaffold.options;
  const [known, bytes] = [
    new Headings(model, scaffold.fields, choices.language),
    await file.read(),
  ];
  const sheet = await openSheet(bytes, (cell) => known.meaningsOf(cell).length > 0);
  if (!sheet)
    throw new FileProblem(
      translate('The file has no header. Start it with a line that names its columns: {columns}.', {
        columns: known.all
          .filter(({ isAssigned }) => isAssigned)
          .map((heading) => known.suggestionFor(heading))
          .join(', '),
      }),
    );
  report.readAs = sheet.description;
  report.layout = sheet.layout;
  report.noteFile(bytes, choices.language);
  const headings = matchHeadings(sheet, known, choices, report);
  if (report.problemCount > 0) return;
  await transaction(async () => {
    const reader = new RowReader(model, sheet, headings, dialectOf(sheet, known, choices), report);
    await new Import(scaffold, reader, choices, report).run(sheet);
    if (report.created + report.updated + report.problemCount === 0)
      throw new FileProblem(translate('The file has no rows under its header.'));
    if (choices.isTrial || report.problemCount > 0) throw UNDO;
    report.needsConfirmation = needsConfirmation(scaffold, choices, report);
    if (report.needsConfirmation) throw UNDO;
  });
}

/** Stores every row of the file, or none. */
export async function importFile(
  scaffold: Scaffolding,
  file: SentFile | undefined,
  choices: Choices,
): Promise<Report> {
  const report = new Report(choices.acceptsDoubts);
  try {
    if (!file) throw new FileProblem(translate('Choose a file.'));
    await inTurn(file.size, () => run(scaffold, file, choices, report));
  } catch (error) {
    if (error instanceof FileProblem) report.add(error.line, undefined, error.message);
    else if (error !== UNDO) throw error;
  }
  return report;
}
