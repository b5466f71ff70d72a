// What models, fields and the values of enumerations are called in the current language.
import {
  currentLanguage,
  englishLanguage,
  hasLanguages,
  type ModelNames,
} from '../kernel/language/languages.ts';
import { translatable, translateLabel } from '../kernel/language/messages.ts';
import { inSentence } from '../kernel/language/wording.ts';
import { choiceLabel, humanize } from '../kernel/text/words.ts';
import { Definition, definitionOf } from './definition.ts';

/** A model's class, or one of its records. */
export type Named = object;

/** Every model has these, so they are translated once, as messages. */
const STAMPS = new Map<string, string>([
  ['id', translatable('ID')],
  ['created_at', translatable('Created at')],
  ['updated_at', translatable('Updated at')],
]);

function definitionFor(model: Named): Definition {
  if (model instanceof Definition) return model;
  return definitionOf(typeof model === 'function' ? model : model.constructor);
}

/** A subclass has the names of the class above it, unless it has its own. */
function find(model: Named, pick: (names: ModelNames) => string | undefined): string | undefined {
  if (!hasLanguages()) return undefined;
  const { classNames } = definitionFor(model);
  for (const { models } of [currentLanguage(), englishLanguage()]) {
    for (const className of classNames) {
      const names = models.get(className);
      const found = names && pick(names);
      if (found) return found;
    }
  }
  return undefined;
}

/**
 * Returns the label of a model's field or association in the current language.
 *
 * @example
 * ```ts
 * fieldLabel(Post, 'published_at'); // 'Published at', or 'Veröffentlicht am'
 * ```
 */
export function fieldLabel(model: Named, field: string): string {
  return (
    find(model, ({ fields }) => fields?.get(field)) ??
    translateLabel(STAMPS.get(field) ?? humanize(field))
  );
}

/** For a field whose model is not known, such as a name in a request. */
export function labelInAnyModel(field: string): string {
  const labels = [...currentLanguage().models.values()].map(({ fields }) => fields?.get(field));
  return labels.find(Boolean) ?? translateLabel(humanize(field));
}

/** The label of a text that a form sent, if that is a value of such a field's enumeration. */
export function valueInAnyModel(field: string, text: string): string {
  const models = [...currentLanguage().models.values()];
  return models.map(({ values }) => values?.get(field)?.get(text)).find(Boolean) ?? text;
}

/**
 * Returns the label of one value of a model's `enumeration` in the current language.
 *
 * @example
 * ```ts
 * valueLabel(Post, 'status', 'draft'); // 'Draft', or 'Entwurf'
 * ```
 */
export function valueLabel(model: Named, field: string, value: string): string {
  return find(model, ({ values }) => values?.get(field)?.get(value)) ?? choiceLabel(value);
}

/** The placeholders by which a message speaks of a model. A translation may use any of them. */
export type ModelWords = {
  /** The name of one record, as at the start of a sentence. */
  readonly Model: string;
  /** The name of several records, as at the start of a sentence. */
  readonly Models: string;
  /** The name of one record, as in the middle of a sentence. */
  readonly model: string;
  /** The name of several records, as in the middle of a sentence. */
  readonly models: string;
  /** `masculine`, `feminine` or `neuter` if the language's file says so, and otherwise `other`. */
  readonly gender: string;
};

/**
 * Returns a model's names in the current language, as values for a message. `english` has the names
 * to use where no file has any.
 *
 * @example
 * ```ts
 * modelWords(Post).Models; // 'Posts', or 'Beiträge'
 * t('New {model}', modelWords(Post)); // 'New post', or 'Beitrag anlegen'
 * ```
 */
export function modelWords(
  model: Named,
  english?: { readonly name?: string | undefined; readonly plural?: string | undefined },
): ModelWords {
  const { classNames, table } = definitionFor(model);
  const [usualName, usualPlural] = [humanize(classNames[0] ?? ''), humanize(table)];
  const pick = (key: 'name' | 'plural', usual: string): string => {
    const [found, given] = [find(model, (names) => names[key]), english?.[key]];
    if (given === undefined || given === usual) return found ?? usual;
    // A scaffold has a name of its own. That beats the model's, unless only the model's is translated.
    const isEnglish = currentLanguage().code.split('-')[0] === 'en';
    const translated = translateLabel(given);
    return translated !== given || isEnglish || found === usual ? translated : (found ?? given);
  };
  const [Model, Models] = [pick('name', usualName), pick('plural', usualPlural)];
  const gender = find(model, (names) => names.gender) ?? 'other';
  return { Model, Models, model: inSentence(Model), models: inSentence(Models), gender };
}
