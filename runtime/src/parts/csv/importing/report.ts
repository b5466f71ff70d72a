import { createHash } from 'node:crypto';
import { filledCells, type Line } from '../reading/lines.ts';
import type { Layout } from '../reading/sheet.ts';

/** More would only be a page that nobody reads. */
const MOST_LISTED = 1000;
const MOST_EXAMPLES = 10;

interface Problem {
  line: number | undefined;
  column: string | undefined;
  message: string;
}

interface Skipped {
  line: number;
  reason: string;
  text: string;
}

/** What a row does to an existing record. */
export interface Change {
  line: number;
  record: string;
  values: { column: string; from: string; to: string }[];
}

export function shortened(text: string, length: number): string {
  const half = length / 2;
  return text.length > length ? `${text.slice(0, half)}…${text.slice(-half)}`.toWellFormed() : text;
}

/** What an import has done, or would do, and what is wrong with its file. */
export class Report {
  created = 0;
  /** The rows that name an existing record. */
  updated = 0;
  /** Those of them that differ from their record. */
  changed = 0;
  /** The first few of those. */
  readonly changes: Change[] = [];
  /** How the file was read, in English. */
  readAs = '';
  /** The same, for a page to put into words. */
  layout: Layout | undefined;
  /** The headings of the columns that are not imported. */
  leftOut: string[] = [];
  readonly skipped: Skipped[] = [];
  skippedCount = 0;
  problemCount = 0;
  /** The choices that would settle some of the problems, by their names in the form. */
  readonly remedies = new Set<string>();
  /** Whether nothing was stored only because the user has yet to confirm the changes. */
  needsConfirmation = false;
  readonly #problems: Problem[] = [];
  readonly #places = new Set<string>();
  readonly #effects = createHash('sha256');
  readonly #acceptsDoubts: boolean;

  constructor(acceptsDoubts: boolean) {
    this.#acceptsDoubts = acceptsDoubts;
  }

  add(line: number | undefined, column: string | undefined, message: string): void {
    this.problemCount += 1;
    if (this.#problems.length >= MOST_LISTED) return;
    this.#problems.push({ line, column, message: shortened(message, 300) });
    this.#places.add(`${line} ${column}`);
  }

  /** For what is probably a mistake, but may be meant. It is a problem unless the user has accepted such things. */
  refusesDoubt(line: number, column: string | undefined, message: string): boolean {
    if (this.#acceptsDoubts) return false;
    this.add(line, column, message);
    this.remedies.add('as_is');
    return true;
  }

  has(line: number, column: string): boolean {
    return this.#places.has(`${line} ${column}`);
  }

  skip(line: Line, reason: string): void {
    this.skippedCount += 1;
    const text = shortened(filledCells(line).join(', '), 60);
    if (this.skipped.length < MOST_LISTED) this.skipped.push({ line: line.number, reason, text });
  }

  /** `what` names the record and its fields, and `describe` is called only for the first few. */
  async noteChange(what: string, describe: () => Promise<Change>): Promise<void> {
    this.changed += 1;
    this.#effects.update(`${what}\n`);
    if (this.changes.length < MOST_EXAMPLES) this.changes.push(await describe());
  }

  noteFile(bytes: Buffer, language: string): void {
    this.#effects.update(`${language}\n`).update(bytes);
  }

  /** Equal for two runs of one file, in one language, that create as many records, and change the same fields of the same records. */
  get fingerprint(): string {
    return this.#effects.copy().update(String(this.created)).digest('base64url');
  }

  get problems(): Problem[] {
    return this.#problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
  }

  toJSON(): object {
    const { created, updated, changed, readAs, leftOut, skipped, skippedCount } = this;
    return this.problemCount > 0
      ? { errors: this.problems, error_count: this.problemCount }
      : {
          created,
          updated,
          changed,
          read_as: readAs,
          left_out: leftOut,
          skipped,
          skipped_count: skippedCount,
        };
  }
}
