import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { LINE_WIDTH } from '../syntax/style.ts';
import { plainText } from '../text/content.ts';
import { readIfFile } from '../tree/files.ts';
import type { Tree } from '../tree/tree.ts';

/** `long lines` is for templates that come out formatted unless a name makes a line too long. It spares a process. */
export type Formatting = 'always' | 'long lines';

const CONFIGURATION = 'biome.json';
const FORMATTED = /\.([cm]?[jt]sx?|css)$/;
const LONG_LINE = new RegExp(`^.{${LINE_WIDTH + 1}}`, 'gm');
/** What the templates are written in. */
const OUR_STYLE = {
  formatter: { indentStyle: 'space', lineWidth: LINE_WIDTH },
  javascript: { formatter: { quoteStyle: 'single' } },
};

const anything = v.optional(v.unknown());
/** The part of the project's settings that says how to format, if none of it is in another file. */
const settingsSchema = v.object({
  extends: v.optional(v.never()),
  files: anything,
  formatter: anything,
  javascript: anything,
  css: anything,
  assist: anything,
  overrides: anything,
});

const linterOverrides = v.optional(
  v.array(v.strictObject({ includes: anything, linter: anything })),
);

function settingsOf(tree: Tree): v.InferOutput<typeof settingsSchema> | undefined {
  try {
    return v.parse(
      settingsSchema,
      JSON.parse(plainText(tree.read(CONFIGURATION) ?? Buffer.alloc(0))),
    );
  } catch {
    return undefined;
  }
}

/** Biome's own program for this machine. Its launcher would cost a second start of Node. */
function findBiome(): string | undefined {
  const { platform, arch } = process;
  const program = platform === 'win32' ? 'biome.exe' : 'biome';
  for (const variant of ['', '-musl']) {
    try {
      const launcher = createRequire(import.meta.url).resolve('@biomejs/biome/package.json');
      return createRequire(launcher).resolve(
        `@biomejs/cli-${platform}-${arch}${variant}/${program}`,
      );
    } catch {
      // Not for this C library, or not for this machine at all.
    }
  }
  return undefined;
}

/**
 * Each file as the project's `format` script would leave it, all by one process that works on copies.
 * Gives nothing where the project is not formatted by a biome.json of its own.
 */
export function format(tree: Tree, files: readonly { path: string; content: Buffer }[]): Buffer[] {
  const settings = settingsOf(tree);
  const biome = settings && files.every(({ path }) => FORMATTED.test(path)) && findBiome();
  if (!biome) return [];
  const folder = mkdtempSync(join(tmpdir(), 'railsish-format-'));
  try {
    const copies = files.map(({ path, content }, index) => {
      const isFirst = files.findIndex((file) => file.path === path) === index;
      const copy = join(folder, isFirst ? path : path.replace(/\.\w+$/, `.${index}$&`));
      mkdirSync(dirname(copy), { recursive: true });
      writeFileSync(copy, content);
      return copy;
    });
    writeFileSync(join(folder, CONFIGURATION), JSON.stringify(settings));
    // A file that does not parse stays as it is, so the exit code says nothing that matters.
    spawnSync(biome, ['check', '--write', '--linter-enabled=false'], {
      cwd: folder,
      stdio: 'ignore',
    });
    return copies.map((copy) => readFileSync(copy));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Formats what a session has written, just before its commit. A file that was not formatted before is left alone. */
export class Formatter {
  readonly #noted = new Map<string, { when: Formatting; isWhole: boolean }>();

  /** `isWhole` is for a file that has nothing of the user's left in it. */
  note(path: string, when: Formatting | undefined, { isWhole = false } = {}): void {
    if (!when || !FORMATTED.test(path)) return;
    const earlier = this.#noted.get(path);
    this.#noted.set(path, {
      when: earlier ? 'always' : when,
      isWhole: isWhole || Boolean(earlier?.isWhole),
    });
  }

  finish(tree: Tree): void {
    const { files: _files, overrides, ...style } = settingsOf(tree) ?? {};
    const hasOurStyle = isDeepStrictEqual(style, OUR_STYLE) && v.is(linterOverrides, overrides);
    const files = [...this.#noted].flatMap(([path, { when, isWhole }]) => {
      const [content, onDisk] = [tree.read(path), readIfFile(join(tree.root, path))];
      if (!content || onDisk?.equals(content)) return [];
      const before = isWhole ? undefined : onDisk;
      const isTidy =
        when === 'long lines' && !before && hasOurStyle && !content.toString().match(LONG_LINE);
      return isTidy ? [] : [{ path, content, before }];
    });
    if (files.length === 0) return;
    const earlier = files.map(({ path, before }) => ({ path, content: before ?? Buffer.alloc(0) }));
    const results = format(tree, [...files, ...earlier]);
    files.forEach(({ path, before }, index) => {
      const [result, wasLike] = [results[index], results[files.length + index]];
      if (result && (!before || wasLike?.equals(before))) tree.write(path, result);
    });
  }
}
