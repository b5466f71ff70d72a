import * as v from 'valibot';
import { isText } from '../text/content.ts';
import { messageOf, Refusal } from '../words/refusal.ts';

/** Users commit these files. docs/ledger.md describes the format; a change to it needs a new number. */
export const FORMAT = 1;

const path = v.pipe(
  v.string(),
  v.check(
    (text) => !/^\/|^[A-Za-z]:|\\|(^|\/)\.\.(\/|$)/.test(text),
    'not a path inside the project',
  ),
);
const content = v.union([v.string(), v.object({ base64: v.string() })]);

const place = v.object({
  call: v.optional(v.string()),
  variable: v.optional(v.string()),
  property: v.optional(v.string()),
  element: v.optional(v.string()),
  class: v.optional(v.string()),
  part: v.optional(v.picklist(['members', 'static', 'extends'])),
});

const imported = v.object({ name: v.string(), from: v.string(), default: v.optional(v.boolean()) });

const patch = v.object({
  digest: v.string(),
  start: v.number(),
  end: v.number(),
  text: v.string(),
});

const directoryEffect = v.object({ kind: v.literal('directory'), path });

const fileEffect = v.object({
  kind: v.literal('file'),
  path,
  migration: v.optional(v.boolean()),
  plain: v.optional(v.boolean()),
  before: v.optional(content),
  modeBefore: v.optional(v.number()),
  written: content,
  digest: v.optional(v.string()),
  original: v.optional(
    v.object({ written: content, before: v.optional(content), undo: v.optional(patch) }),
  ),
});

const untouchedEffect = v.object({ kind: v.literal('untouched'), path });

const editEffect = v.object({
  kind: v.picklist(['route', 'insert', 'remove']),
  path,
  place,
  code: v.string(),
  imports: v.array(imported),
  follows: v.optional(v.array(v.string())),
  undo: v.optional(patch),
  original: v.optional(v.object({ code: v.string(), imports: v.array(imported) })),
});

const dependencyEffect = v.object({
  kind: v.literal('dependency'),
  generator: v.string(),
  name: v.string(),
});

const run = v.object({
  generator: v.string(),
  version: v.string(),
  name: v.string(),
  aliases: v.array(v.string()),
  arguments: v.array(v.string()),
  options: v.record(v.string(), v.unknown()),
  memory: v.optional(v.record(v.string(), v.array(v.string()))),
  role: v.picklist(['application', 'component', 'dependency', 'leftover']),
  needs: v.array(path),
  actions: v.array(
    v.variant('kind', [directoryEffect, fileEffect, untouchedEffect, editEffect, dependencyEffect]),
  ),
});

const entry = v.object({ format: v.literal(FORMAT), runs: v.array(run) });

export type Content = v.InferOutput<typeof content>;
export type DirectoryEffect = v.InferOutput<typeof directoryEffect>;
export type FileEffect = v.InferOutput<typeof fileEffect>;
export type EditEffect = v.InferOutput<typeof editEffect>;
export type DependencyEffect = v.InferOutput<typeof dependencyEffect>;
export type RunRecord = v.InferOutput<typeof run>;
/** What one action did, as the ledger keeps it. */
export type Effect = RunRecord['actions'][number];

export function encode(bytes: Buffer): Content {
  return isText(bytes) ? bytes.toString() : { base64: bytes.toString('base64') };
}

export function decode(stored: Content): Buffer {
  return typeof stored === 'string' ? Buffer.from(stored) : Buffer.from(stored.base64, 'base64');
}

export function isEdit(effect: Effect): effect is EditEffect {
  return 'place' in effect;
}

export function serializeEntry(runs: RunRecord[]): string {
  // Parsing puts the keys in the schema's order, whatever order they were set in.
  return `${JSON.stringify(v.parse(entry, { format: FORMAT, runs }), undefined, 2)}\n`;
}

export function parseEntry(file: string, text: string): RunRecord[] {
  const damaged = (reason: string): Refusal =>
    new Refusal(
      `${file} is damaged (${reason}). Restore it from version control, or delete it to forget the run it records.`,
    );
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw damaged(messageOf(error));
  }
  if (v.is(v.object({ format: v.number() }), json) && json.format > FORMAT) {
    throw new Refusal(
      `${file} is in ledger format ${json.format}, and this version reads format ${FORMAT}. Upgrade generator-railsish.`,
    );
  }
  const result = v.safeParse(entry, json);
  if (result.success) return result.output.runs;
  const [issue] = result.issues;
  throw damaged(`${v.getDotPath(issue) ?? 'top level'}: ${issue.message}`);
}
