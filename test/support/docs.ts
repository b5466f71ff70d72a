import fs from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from './project.ts';

/** A page's code blocks, in order. One whose first line is a comment with a path is that file. */
export function codeBlocks(page) {
  return [
    ...fs
      .readFileSync(join(REPOSITORY, 'docs', page), 'utf8')
      .matchAll(/^```(\w+)\n(?:\/\/ (\S+)\n)?(.*?)^```/gms),
  ].map(([, language, path, code]) => ({ language, path, code }));
}

export interface Block {
  /** What follows the opening fence, such as `sh` or `ts generated`. */
  kind: string;
  text: string;
}

export interface Section {
  heading: string;
  /** The text outside the code blocks, on one line. */
  prose: string;
  blocks: Block[];
}

/** Splits Markdown at its headings. Throws at a code block that is written in a way that it would miss. */
export function sectionsOf(markdown: string): Section[] {
  const sections: Section[] = [];
  const parts = /^```(?<kind>[^\n`]*)\n(?<text>.*?)^```$|^#+ (?<heading>[^\n]+)|^[^\n]+/gms;
  for (const { 0: line, groups = {} } of markdown.matchAll(parts)) {
    const { kind, text, heading } = groups;
    const section = sections.at(-1);
    if (heading) sections.push({ heading, prose: '', blocks: [] });
    else if (!section) throw new Error('The page does not start with a heading.');
    else if (kind !== undefined) section.blocks.push({ kind, text });
    else if (/```|~~~|^( {4}|\t)/.test(line)) throw new Error(`Unreadable code block: ${line}`);
    else section.prose += `${line.trim()} `;
  }
  return sections;
}
