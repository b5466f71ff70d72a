import fs from 'node:fs';
import { join, posix } from 'node:path';

export const LONGEST_CELL = 160;

const FRONT_PAGE = 'README.md';
const CODE_SPAN = /(?<!`)(`+)(?!`)((?:(?!\n\n).)+?)(?<!`)\1(?!`)/gs;
const INLINE_LINK =
  /\[((?:[^[\]]|\[[^[\]]*\])*)\]\(\s*(<[^>]*>|(?:[^\s()]|\([^\s()]*\))*)(?:\s+"[^"]*")?\s*\)/g;
const OTHER_LINKS = [/^ {0,3}\[[^\]]+\]:\s*(\S+)/gm, /<(?:a|img)\b[^>]*\b(?:href|src)="([^"]*)"/g];
const TABLE_RULE = /^\s*\|?(\s*:?-+:?\s*\|)+(\s*:?-+:?\s*)?$/;

/** Blanks out fenced code, and keeps the line numbers. */
function withoutCodeBlocks(markdown: string): string {
  return markdown.replace(/^ *(`{3,}|~{3,})[^`\n]*\n.*?^ *\1[`~]* *$/gms, (block) =>
    block.replace(/[^\n]/g, ''),
  );
}

/** What a reader sees of one line of Markdown. */
function visibleText(markdown: string): string {
  const spans: string[] = [];
  return markdown
    .replace(CODE_SPAN, (_span, _ticks, code) => `\uE000${spans.push(code.trim()) - 1}\uE000`)
    .replace(INLINE_LINK, '$1')
    .replace(/(?<!\\)(<\/?[a-z]+( [^>]*)?>|\*+)/g, '')
    .replace(/\\(\W)/g, '$1')
    .replace(/\uE000(\d+)\uE000/g, (_mark, index) => spans[Number(index)])
    .trim();
}

/** The anchors that GitHub gives a page. A repeated heading gets `-1`, `-2` and so on. */
function anchorsOf(text: string): Set<string> {
  const anchors = new Set<string>();
  for (const [, heading] of text.matchAll(/^#{1,6} +(.*)$/gm)) {
    const slug = visibleText(heading)
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let count = 1; anchors.has(anchor); count += 1) anchor = `${slug}-${count}`;
    anchors.add(anchor);
  }
  for (const [, id] of text.matchAll(/<a (?:id|name)="([^"]+)"/g)) anchors.add(id);
  return anchors;
}

interface Link {
  /** The page and line that it is on. */
  place: string;
  written: string;
  path: string;
  anchor: string | undefined;
}

/** The links and pictures of a page, without those to other sites. */
function relativeLinksOf(page: string, text: string): Link[] {
  const prose = text.replace(CODE_SPAN, (span) => span.replace(/[^\n]/g, ' '));
  // A link's text may hold a picture.
  const inline = (part: string, start: number): [string, number][] =>
    [...part.matchAll(INLINE_LINK)].flatMap(({ 1: label, 2: target, index }) => [
      [target.replace(/^<(.*)>$/, '$1'), start + index],
      ...inline(label, start + index + 1),
    ]);
  const others = OTHER_LINKS.flatMap((pattern) =>
    [...prose.matchAll(pattern)].map(({ 1: target, index }): [string, number] => [target, index]),
  );
  return [...inline(prose, 0), ...others]
    .filter(([written]) => !/^([a-z][a-z\d+.-]*:|\/\/)/i.test(written))
    .map(([written, index]) => {
      const [file, anchor] = written.split('#').map(decodeURIComponent);
      return {
        place: `${page}:${prose.slice(0, index).split('\n').length}`,
        written,
        path: file ? posix.join(posix.dirname(page), file) : page,
        anchor,
      };
    });
}

/** README.md and the pages under docs/. Each check returns one message for each problem. */
export class Manual {
  readonly #root: string;
  readonly #pages: Map<string, string>;

  constructor(root: string) {
    this.#root = root;
    const docs = fs
      .readdirSync(join(root, 'docs'), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.md'))
      .map((file) => `docs/${file.replaceAll('\\', '/')}`);
    this.#pages = new Map([FRONT_PAGE, ...docs.sort()].map((page) => [page, this.#read(page)]));
  }

  #read(page: string): string {
    const markdown = fs.readFileSync(join(this.#root, page), 'utf8');
    return withoutCodeBlocks(markdown.replaceAll('\r\n', '\n'));
  }

  brokenLinks(): string[] {
    return [...this.#pages]
      .flatMap(([page, text]) => relativeLinksOf(page, text))
      .flatMap(({ place, written, path, anchor }) => {
        if (!fs.existsSync(join(this.#root, path))) return `${place}: ${written} leads to no file`;
        if (anchor && path.endsWith('.md') && !anchorsOf(this.#read(path)).has(anchor))
          return `${place}: ${written} leads to no heading`;
        return [];
      });
  }

  longCells(): string[] {
    const problems: string[] = [];
    for (const [page, text] of this.#pages) {
      const lines = text.split('\n');
      let isInTable = false;
      for (const [index, line] of lines.entries()) {
        isInTable = line.includes('|') && (isInTable || TABLE_RULE.test(lines[index + 1] ?? ''));
        if (!isInTable || TABLE_RULE.test(line)) continue;
        for (const cell of line.split(/(?<!\\)\|/)) {
          const { length } = [...visibleText(cell.replaceAll('\\|', '|'))];
          if (length > LONGEST_CELL)
            problems.push(`${page}:${index + 1}: a cell has ${length} characters`);
        }
      }
    }
    return problems;
  }

  unreachablePages(): string[] {
    const reached = new Set([FRONT_PAGE]);
    // The loop also visits the pages that it adds.
    for (const page of reached)
      for (const { path } of relativeLinksOf(page, this.#pages.get(page) ?? '')) reached.add(path);
    return [...this.#pages.keys()].filter((page) => !reached.has(page));
  }
}
