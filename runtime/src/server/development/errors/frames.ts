import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { appPath, listModules, moduleFile } from '../../../kernel/settings.ts';
import { type Frame, framesIn } from '../../../kernel/text/stack_frames.ts';
import { withoutSecretShapes } from '../secrets.ts';

const LINES_AROUND = 5;
const LONGEST_LINE = 400;
const SOURCE_FILE = /\.[cm]?[jt]sx?$/;
const NOT_THE_APPS = /^\.\.\/|(^|\/)node_modules\/|^(lib\/railsish|tmp)\//;

export interface Excerpt {
  path: string;
  /** The line that it is about. */
  line: number;
  lines: { number: number; text: string }[];
}

/** Node names a module by its real path. */
function pathInApp(file: string): string {
  return relative(realpathSync(appPath()), file).replaceAll('\\', '/');
}

export function isOwn({ file }: Frame): boolean {
  const path = pathInApp(file);
  return isAbsolute(file) && !isAbsolute(path) && !NOT_THE_APPS.test(path);
}

/** A file of the app from the app's folder, and a package's from the package's name. */
export function shortPath(file: string): string {
  if (!isAbsolute(file)) return file;
  const inPackage = /.*\/node_modules\/(.+)/.exec(file.replaceAll('\\', '/'))?.[1];
  const path = pathInApp(file);
  return inPackage ?? (path.startsWith('../') ? file : path);
}

/** A message can hold a user's text that looks like a frame, so frames are read only after it. */
export function framesOf({ stack, message }: Error): Frame[] {
  const text = String(stack ?? '');
  const start = message ? text.indexOf(message) : -1;
  return framesIn(start < 0 ? text : text.slice(start + message.length));
}

export function excerptAt({ file, line }: Pick<Frame, 'file' | 'line'>): Excerpt | undefined {
  if (!SOURCE_FILE.test(file) || !existsSync(file)) return undefined;
  const all = readFileSync(file, 'utf8').trimEnd().split(/\r?\n/);
  const first = Math.max(1, line - LINES_AROUND);
  const lines = all.slice(first - 1, line + LINES_AROUND).map((text, index) => ({
    number: first + index,
    text: withoutSecretShapes(text, LONGEST_LINE),
  }));
  return line <= all.length ? { path: shortPath(file), line, lines } : undefined;
}

/** The action's method or, if it is inherited as a scaffold's is, the line of the controller's class. */
export function excerptOfAction(controller: string, action: string): Excerpt | undefined {
  for (const name of listModules('app/controllers')) {
    const file = moduleFile(`app/controllers/${name}`);
    if (!file) continue;
    const lines = readFileSync(file, 'utf8').split('\n');
    const start = lines.findIndex((text) => /\bclass ([\w$]+)/.exec(text)?.[1] === controller);
    if (start < 0) continue;
    const method = lines.findIndex(
      (text, index) =>
        index > start && /^\s*(?:override |async )*([\w$]+)\(/.exec(text)?.[1] === action,
    );
    return excerptAt({ file: realpathSync(file), line: Math.max(start, method) + 1 });
  }
  return undefined;
}
