import type { VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { type KeptFile, keepFile, keptFile } from '../http/forms/kept_files.ts';
import { isSentForm } from '../http/forms/sent_form.ts';
import { translate } from '../kernel/language/messages.ts';
import { log } from '../kernel/logging.ts';
import { formatSize } from '../kernel/text/words.ts';
import { KEPT_PREFIX } from '../model/fields/attachments.ts';
import { filesIn } from '../model/fields/file_lists.ts';
import { stateOf } from '../model/state.ts';
import { isRefused } from '../model/write/file_checks.ts';
import { valuesIn } from '../model/write/file_params.ts';
import { useLoaded } from '../rendering/render.tsx';
import { type FileRules, MOST_FILES, typesInWords } from '../storage/file_rules.ts';
import { endingsOf } from '../storage/file_types.ts';
import { UploadedFile } from '../storage/files.ts';
import { sentFieldsOf } from './saving/sent_fields.ts';
import type { FieldProps } from './values.tsx';

// What the form fields for one file and for several have in common.

/** The files that the user has chosen for a form that came back unsaved. One that could not be kept is `undefined`. */
export function useChosenFiles({ record, name }: FieldProps): (KeptFile | undefined)[] {
  const controller = currentController();
  const uploads = filesIn(stateOf(record).values.get(name))
    .filter((file) => file instanceof UploadedFile)
    .filter((upload) => !isRefused(upload));
  const tokens = controller.isPost ? [] : valuesIn(sentFieldsOf(record), KEPT_PREFIX + name);
  if (uploads.length + tokens.length === 0) return [];
  if (uploads.length > 0 && !isSentForm(controller)) return [undefined];
  const warn = (err: unknown): undefined => void log().warn({ err }, 'A file was not kept');
  const load = async (): Promise<(KeptFile | undefined)[]> => {
    const files: (KeptFile | undefined)[] = [];
    for (const upload of uploads) files.push(await keepFile(upload).catch(warn));
    for (const token of tokens.slice(0, MOST_FILES)) files.push(await keptFile(String(token)));
    return files;
  };
  return useLoaded(`files ${record.id} ${name}`, load) ?? [];
}

/** For a file input's `accept`, which narrows the browser's dialog. */
export function accepted(rules: FileRules | undefined): string | undefined {
  return rules?.types && `.${endingsOf(rules.types).join(',.')}`;
}

/** The limits that the model has set, so that the user hears of them before the upload. */
export function limitsHint({ record, name }: FieldProps): string | undefined {
  const { spec, options } = stateOf(record).definition.column(name);
  if (!spec.files) return undefined;
  const { types, maxSize, maxFiles, isList } = spec.files;
  const size = maxSize && formatSize(maxSize);
  const sentences = [
    types && `${typesInWords(types)}.`,
    size &&
      (isList ? translate('Up to {size} each.', { size }) : translate('Up to {size}.', { size })),
    'maxFiles' in options &&
      translate('At most {count, plural, one {# file} other {# files}}.', { count: maxFiles }),
  ];
  return sentences.filter(Boolean).join(' ') || undefined;
}

interface BoxProps {
  name: string;
  value: string;
  label: string;
  checked: boolean;
  'aria-label'?: string;
}

export function Box({ label, ...input }: BoxProps): VNode {
  return (
    <div class="inline file-choice">
      <label for={input.name}>{label}</label>
      <input type="checkbox" id={input.name} {...input} />
    </div>
  );
}
