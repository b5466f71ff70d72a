// The default language in config/locales.ts.
import { LOCALES_CONFIGURATION as PATH } from '../base/locale-upkeep.ts';
import { openSource, saveSource } from '../core/actions/editing.ts';
import { type Stage, say } from '../core/actions/run.ts';
import { decode } from '../core/ledger/format.ts';
import { findList } from '../core/syntax/places.ts';
import { sameButForFormat } from '../core/syntax/sameness.ts';
import { endOf, keyOf, ShapeError, splice, startOf, stringOf } from '../core/syntax/source.ts';
import { Refusal } from '../core/words/refusal.ts';
import { ENGLISH } from './tags.ts';

interface Default {
  code: string;
  /** The file's text with another default. */
  changedTo(code: string): string;
}

/** Gives nothing unless the default is a plain string. */
export function readDefault(stage: Stage): Default | undefined {
  try {
    const source = openSource(stage, PATH);
    const { items } = findList(source, { call: 'configureLocales' });
    const property = items.find((item) => keyOf(item) === 'default');
    const value = property?.type === 'ObjectProperty' ? property.value : undefined;
    const code = stringOf(value);
    if (!value || code === undefined) return undefined;
    const [start, end] = [startOf(value) + 1, endOf(value) - 1];
    return { code, changedTo: (other) => splice(source.text, start, end, other) };
  } catch (error) {
    if (error instanceof ShapeError) return undefined;
    throw error;
  }
}

export function setDefault(stage: Stage, code: string): void {
  const current = readDefault(stage);
  if (!current)
    throw new Refusal(
      `${PATH} cannot be edited: it has no call of configureLocales() with a default in quotes. Set default: '${code}' by hand, and leave out --default.`,
    );
  if (current.code !== code) saveSource(stage, PATH, current.changedTo(code));
  say(stage, current.code === code ? 'identical' : 'change', PATH, `default: '${code}'`);
}

/** Whether the file is as it was generated, whichever language is the default. */
export function isAsGenerated(stage: Stage): boolean {
  const text = readDefault(stage)?.changedTo(ENGLISH);
  return stage.ledger
    .history(PATH)
    .some(
      ({ effect }) =>
        effect.kind === 'file' &&
        text !== undefined &&
        sameButForFormat(PATH, decode(effect.written), Buffer.from(text)),
    );
}
