/** More would only be a page that nobody reads. */
const MOST_LISTED = 1000;

interface Problem {
  line: number | undefined;
  column: string | undefined;
  message: string;
}

/** What an import has done, or would do, and what is wrong with its file. */
export class Report {
  created = 0;
  updated = 0;
  /** How the file was read. */
  readAs = '';
  /** The headings of the columns that are not imported. */
  leftOut: string[] = [];
  problemCount = 0;
  readonly #problems: Problem[] = [];

  add(line: number | undefined, column: string | undefined, message: string): void {
    this.problemCount += 1;
    if (this.#problems.length < MOST_LISTED)
      this.#problems.push({
        line,
        column,
        message:
          message.length > 300
            ? `${message.slice(0, 100)}…${message.slice(-150)}`.toWellFormed()
            : message,
      });
  }

  has(line: number, column: string): boolean {
    return this.#problems.some((each) => each.line === line && each.column === column);
  }

  get problems(): Problem[] {
    return this.#problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
  }

  toJSON(): object {
    const { created, updated, readAs, leftOut, problemCount, problems } = this;
    return problemCount > 0
      ? { errors: problems, error_count: problemCount }
      : { created, updated, read_as: readAs, left_out: leftOut };
  }
}
