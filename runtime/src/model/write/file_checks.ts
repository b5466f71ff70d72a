import { translate } from '../../kernel/language/messages.ts';
import { type FileRules, quickObjection, slowObjection } from '../../storage/file_rules.ts';
import { type StoredFile, UploadedFile } from '../../storage/files.ts';
import { filesIn } from '../fields/file_lists.ts';
import type { State } from '../state.ts';

const MOST_NAMED = 5;

const refused = new WeakSet<UploadedFile>();

/** Whether a validation has found fault with the file itself, so that a form need not keep it. */
export function isRefused(upload: UploadedFile): boolean {
  return refused.has(upload);
}

/** A record that has too many, because the limit was lowered, may still lose some. */
export function countProblem(state: State, name: string): string | undefined {
  const { spec, options } = state.definition.column(name);
  const { length } = filesIn(state.read(name));
  if (length === 0 && options.required) return translate("can't be blank");
  const most = spec.files?.maxFiles ?? 1;
  if (length <= most || length < filesIn(state.stored(name)).length) return undefined;
  return translate('can have at most {most, plural, one {# file} other {# files}}, not {count}', {
    most,
    count: length,
  });
}

async function objections(
  files: readonly StoredFile[],
  rules: FileRules,
  objection: typeof quickObjection,
): Promise<string | undefined> {
  const found: string[] = [];
  for (const file of files) {
    if (!(file instanceof UploadedFile)) continue;
    const reason = await objection(file, rules);
    refused[reason ? 'add' : 'delete'](file);
    if (reason) found.push(reason);
  }
  if (found.length > MOST_NAMED)
    found.splice(
      MOST_NAMED,
      Infinity,
      translate('{count} more', { count: found.length - MOST_NAMED }),
    );
  if (found.length === 0) return undefined;
  const all = found.reduce((one, other) => translate('{one}, or {other}', { one, other }));
  return translate('cannot take {files}', { files: all });
}

/** What is wrong with the files that were assigned to a field. Stored files need not meet today's limits. */
export async function fileProblem(
  state: State,
  name: string,
  rules: FileRules,
): Promise<string | undefined> {
  if (!state.hasChanged(name)) return undefined;
  const files = filesIn(state.read(name));
  const own = new Set(filesIn(state.stored(name)).map(({ key }) => key));
  // It may be gone from the store, or go when another record lets go of it.
  const foreign = files.find((file) => !(file instanceof UploadedFile) && !own.has(file.key));
  if (foreign && rules.isList)
    return translate('cannot take “{name}”, which is neither a new upload nor one of its files', {
      name: foreign.name,
    });
  return (
    (await objections(files, rules, quickObjection)) ??
    (rules.isList ? countProblem(state, name) : undefined) ??
    (await objections(files, rules, slowObjection))
  );
}
