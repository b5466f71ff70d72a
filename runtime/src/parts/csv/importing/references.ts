import { composed, describeModel, type ModelInfo, translate } from '../../../extend.ts';
import type { AnyModel, ModelClass } from '../../../index.ts';
import { holdsText } from '../export.ts';
import { undefused } from '../formulas.ts';
import { Names } from '../names.ts';
import { CellProblem } from '../reading/spellings.ts';
import type { FileRecords } from './file_records.ts';

/** In a list, a name with more commas than this has to be written as JSON. */
const MOST_PARTS = 8;
/** So has a longer list of names than this, in characters. */
const LONGEST_LIST = 2 ** 15;

function isBlank(text: string): boolean {
  return text.trim() === '';
}

/** As an export writes a list. */
function jsonList(cell: string): string[] | undefined {
  try {
    const list: unknown = cell.startsWith('[') && JSON.parse(cell);
    return Array.isArray(list) ? list.map(String).filter((each) => !isBlank(each)) : undefined;
  } catch {
    return undefined;
  }
}

/** For each part of a list as people type it, the texts that start there: the part, then it with the next, and so on. */
function runsIn(cell: string): string[][] {
  const parts = [...cell.matchAll(/[^,;]+/g)].filter(([part]) => !isBlank(part));
  return parts.map(({ index: start }, place) =>
    parts
      .slice(place, place + MOST_PARTS)
      .map((last) => cell.slice(start, last.index + last[0].length).trim()),
  );
}

export interface ReferenceOptions {
  /** Whether the column is headed like `room_id`, and not like `Room`. */
  holdsIds: boolean;
  isList: boolean;
  /** The file's own rows, if the column refers to the model that is imported. */
  own: FileRecords | undefined;
}

/** Reads a column that refers to records. Its cells have to be loaded before they are read. */
export class References {
  readonly options: ReferenceOptions;
  readonly #target: ModelInfo;
  readonly #names: Names | undefined;
  #namesIncludeNumbers = false;

  constructor(target: ModelClass<AnyModel>, options: ReferenceOptions) {
    this.options = options;
    this.#target = describeModel(target);
    this.#names = Names.of(target);
  }

  async load(cells: readonly string[]): Promise<void> {
    const names = this.#names;
    if (!names) return;
    const texts: string[] = [];
    for (const cell of cells.filter((each) => !isBlank(each))) {
      const plain = this.#plainTexts(cell);
      if (!plain && cell.length > LONGEST_LIST) continue;
      const runs = plain ? plain.map((text) => [text]) : runsIn(cell);
      const longer = plain ? undefined : await names.withSeparators();
      for (const text of runs.flatMap((each) =>
        each.filter((run, place) => place === 0 || longer?.has(composed(run))),
      ))
        if (!this.#isCertainlyId(text)) texts.push(text);
    }
    await names.load(texts);
    if (texts.some((text) => /^\d+$/.test(text) && names.idsOf(text).length === 0))
      this.#namesIncludeNumbers = await names.includeNumbers();
  }

  /** The records that a cell means, by their keys in FileRecords. Throws CellProblem. */
  keysIn(cell: string): string[] {
    if (isBlank(cell)) return [];
    return (this.#plainTexts(cell) ?? this.#split(cell)).map((text) => {
      const [key, other] = this.#meanings(text);
      if (key === undefined) throw new CellProblem(translate('“{text}” must exist', { text }));
      if (other === undefined) return key;
      throw new CellProblem(
        this.#isCertainlyId(text)
          ? translate('“{text}” is ambiguous: several rows of the file have that id', { text })
          : translate(
              '“{text}” is ambiguous: several have that name. Give the id, in a column of ids',
              { text },
            ),
      );
    });
  }

  /** What a form would send for a cell. Throws CellProblem. */
  read(cell: string): string | string[] {
    const ids = this.keysIn(cell).map((key) => this.options.own?.idOf(key) ?? key);
    return this.options.isList && ids.length > 0 ? ids : (ids[0] ?? '');
  }

  /** The cell's ids or names, where there is only one way to split it. */
  #plainTexts(cell: string): string[] | undefined {
    const text = undefused(cell);
    if (!this.options.isList) return [holdsText(this.#target.field('id')) ? text : text.trim()];
    const parts =
      jsonList(cell) ??
      text
        .split(/[,;]/)
        .map((part) => part.trim())
        .filter(Boolean);
    const isPlain =
      !this.#names ||
      !/[,;]/.test(cell) ||
      jsonList(cell) ||
      parts.every((part) => this.#isCertainlyId(part));
    return isPlain ? parts : undefined;
  }

  /** A comma may stand between two names, or be part of one. */
  #split(cell: string): string[] {
    if (cell.length > LONGEST_LIST)
      throw new CellProblem(translate('is too long. Write the list as ["one name", "another"]'));
    const runs = runsIn(cell);
    // From each part on: in how many ways the rest can be read, and how many parts the first name then has.
    const ways = [...runs.map(() => ({ count: 0, length: 1 })), { count: 1, length: 1 }];
    for (const [place, texts] of [...runs.entries()].reverse()) {
      for (const [index, text] of texts.entries()) {
        const rest = ways[place + index + 1]?.count;
        if (rest && (index === 0 ? this.#meanings(text) : this.#named(text)).length > 0)
          ways[place] = { count: (ways[place]?.count ?? 0) + rest, length: index + 1 };
      }
    }
    if ((ways[0]?.count ?? 0) > 1)
      throw new CellProblem(
        translate(
          '“{text}” is ambiguous: a comma or semicolon in it may be part of a name. Write the list as ["one name", "another"]',
          { text: cell },
        ),
      );
    const names: string[] = [];
    for (let place = 0; place < runs.length; place += ways[place]?.length ?? 1)
      names.push(runs[place]?.[(ways[place]?.length ?? 1) - 1] ?? '');
    return names;
  }

  #isCertainlyId(text: string): boolean {
    return !this.#names || (this.options.holdsIds && this.#target.parseKey(text) !== undefined);
  }

  #named(text: string): string[] {
    const names = this.#names;
    const inFile = names && this.options.own?.named(names.canonical(text));
    return [...new Set([...(names?.idsOf(text) ?? []), ...(inFile?.slice(0, 3) ?? [])])];
  }

  /** Under a label, an id is taken only where it cannot be a mistyped name. */
  #meanings(text: string): readonly string[] {
    const asId = (): readonly string[] => this.options.own?.withFormerId(text) ?? [text];
    if (this.#isCertainlyId(text)) return asId();
    const named = this.#named(text);
    const mayBeId =
      this.#target.parseKey(text) !== undefined &&
      !(/^\d+$/.test(text) && (this.#namesIncludeNumbers || this.options.own?.namesIncludeNumbers));
    return named.length === 0 && mayBeId ? asId() : named;
  }
}
