// Node's own report counts comments and types as lines that did not run, and leaves out files that no test loads.
// So this reads the counts that V8 writes for NODE_V8_COVERAGE, and takes only lines that became code.
import { readdirSync, readFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

interface CompiledScript {
  lineLengths: number[];
  data: SourceMapPayload | null;
}

/** What one thread writes. */
interface Counts {
  result: Profiler.ScriptCoverage[];
  'source-map-cache'?: Record<string, CompiledScript>;
}

/** For each line of a file that has code, whether it ran. */
export type Lines = Map<number, boolean>;

/** V8 lists an outer range before those inside it, which overrule it. */
function charactersRun({ functions }: Profiler.ScriptCoverage, length: number): Uint8Array {
  const ran = new Uint8Array(length);
  for (const { ranges } of functions)
    for (const { startOffset, endOffset, count } of ranges)
      ran.fill(count > 0 ? 1 : 0, startOffset, endOffset);
  return ran;
}

/** A line has run if its first statement has. One with only brackets on it says nothing. */
function linesOf(
  script: Profiler.ScriptCoverage,
  lengths: number[],
  payload: SourceMapPayload,
): Lines {
  const map = new SourceMap(payload);
  const source = payload.sourcesContent?.[0]?.split(/\r?\n/) ?? [];
  const ran = charactersRun(
    script,
    lengths.reduce((sum, length) => sum + length + 1, 0),
  );
  const lines: Lines = new Map();
  let offset = 0;
  for (const [line, length] of lengths.entries()) {
    for (let column = 0; column < length; column += 1) {
      const entry = map.findEntry(line, column);
      if (!('generatedLine' in entry)) continue;
      if (entry.generatedLine !== line || entry.generatedColumn !== column) continue;
      const { originalLine, originalColumn } = entry;
      const isWord = /^[^\s()[\]{};,]/.test(source[originalLine]?.slice(originalColumn) ?? 'x');
      if (isWord && !lines.has(originalLine + 1))
        lines.set(originalLine + 1, ran[offset + column] === 1);
    }
    offset += length + 1;
  }
  return lines;
}

/** The lines of each wanted file that was loaded, by its absolute path. A line that any process ran has run. */
export function coveredLines(
  folder: string,
  isWanted: (file: string) => boolean,
): Map<string, Lines> {
  const files = new Map<string, Lines>();
  for (const name of readdirSync(folder)) {
    const counts: Counts = JSON.parse(readFileSync(join(folder, name), 'utf8'));
    for (const script of counts.result) {
      const { lineLengths = [], data } = counts['source-map-cache']?.[script.url] ?? {};
      const file = script.url.startsWith('file:') ? fileURLToPath(script.url) : '';
      if (!data || !isWanted(file)) continue;
      const lines: Lines = files.get(file) ?? new Map();
      for (const [line, hasRun] of linesOf(script, lineLengths, data))
        lines.set(line, hasRun || lines.get(line) === true);
      files.set(file, lines);
    }
  }
  return files;
}
