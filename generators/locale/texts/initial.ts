// What a language's file should have, and the text that each entry starts with.
import type { Project } from '../../core/session/session.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { ENGLISH, localePath } from '../tags.ts';
import { appKeys } from './keys.ts';
import { type KeyPath, type LocaleFile, readIfSound } from './locale-file.ts';
import { label, type NamedModel, readNamedModels, valueLabel } from './models.ts';
import { runtimeKeys, shippedTranslation } from './shipped.ts';
import { templateNameOf } from './template-names.ts';

/** A locale file's content, in order. */
export type Texts = Map<string, Texts | string>;

export function noteFor(tree: Tree, code: string): string {
  if (code === ENGLISH)
    return 'The English texts of this app. Its messages are the keys that t() accepts. Generators add new keys, and never replace your texts.';
  return (
    shippedTranslation(tree, code)?.textAt(['note']) ??
    'These texts are still in English. Translate each value, but not its key or the placeholders in braces.'
  );
}

/** What the app's code has that needs a text. */
export class Catalog {
  readonly models: NamedModel[];
  readonly unreadable: string[];
  readonly keys: string[];
  readonly english: LocaleFile | undefined;
  readonly project: Project;

  constructor(project: Project) {
    const { tree } = project;
    const { models, unreadable } = readNamedModels(tree);
    this.project = project;
    this.models = models;
    this.unreadable = unreadable;
    this.keys = appKeys(tree);
    this.english = readIfSound(localePath(ENGLISH), tree.read(localePath(ENGLISH)));
  }
}

/** The English text that the runtime shows where no file has one. A plural is not known from its keys. */
function usualText([section, name = '', part, field = '', value = '']: KeyPath):
  | string
  | undefined {
  if (section === 'messages') return name;
  if (section !== 'models') return undefined;
  if (part === 'fields') return label(field);
  return part === 'values' ? valueLabel(value) : part === 'name' ? label(name) : undefined;
}

export class InitialTexts {
  readonly wanted: Texts;
  readonly #catalog: Catalog;
  readonly #code: string;
  readonly #shipped: LocaleFile | undefined;
  readonly #templateNames: Map<string, string | undefined>;

  constructor(catalog: Catalog, code: string) {
    const { models, keys, project } = catalog;
    this.#catalog = catalog;
    this.#code = code;
    this.#shipped = shippedTranslation(project.tree, code);
    this.#templateNames = new Map(
      models.map((model) => [model.className, templateNameOf(project.ledger, model)]),
    );
    const all = [...new Set([...keys, ...(code === ENGLISH ? [] : runtimeKeys())])].sort();
    this.wanted = new Map([
      ['models', new Map(models.map((model) => [model.className, this.#modelTexts(model)]))],
      ['messages', this.#textsUnder(['messages'], all)],
    ]);
  }

  /** Whether a generator could have put this text there. */
  has(path: KeyPath, text: string): boolean {
    if (path.length === 1)
      return path[0] === 'note' && text === noteFor(this.#catalog.project.tree, this.#code);
    const shipped = this.#shippedText(path);
    if (shipped !== undefined) return text === shipped;
    return text === this.#usualText(path) || text === this.ownEnglish(path);
  }

  /** The text in the app's en.json, which the other languages start from. */
  ownEnglish(path: KeyPath): string | undefined {
    return this.#code === ENGLISH ? undefined : this.#catalog.english?.textAt(path);
  }

  #usualText(path: KeyPath): string | undefined {
    const [section, name, part] = path;
    if (section !== 'models' || part !== 'plural') return usualText(path);
    const model = this.#catalog.models.find(({ className }) => className === name);
    return model && label(model.table);
  }

  #shippedText(path: KeyPath): string | undefined {
    const [section, name = '', ...rest] = path;
    if (section !== 'models') return this.#shipped?.textAt(path);
    const shippedName = this.#templateNames.get(name);
    // A post's `user` or `team` is called what our model of that name is.
    const namesake = !shippedName && rest[0] === 'fields' && label(rest[1] ?? '');
    if (namesake && this.#templateNames.get(namesake) === namesake)
      return this.#shipped?.textAt([section, namesake, 'name']);
    // An Account has the fields of our User, but is not called one.
    if (!shippedName || (shippedName !== name && rest.length === 1)) return undefined;
    return this.#shipped?.textAt([section, shippedName, ...rest]);
  }

  #textsUnder(parent: KeyPath, keys: Iterable<string>): Texts {
    const texts: Texts = new Map();
    for (const key of keys) {
      const path = [...parent, key];
      const text = this.#shippedText(path) ?? this.ownEnglish(path) ?? this.#usualText(path);
      if (text !== undefined) texts.set(key, text);
    }
    return texts;
  }

  #modelTexts({ className, fields }: NamedModel): Texts {
    const at = ['models', className];
    const texts = this.#textsUnder(at, ['name', 'plural', 'gender']);
    const values: Texts = new Map();
    for (const [field, choices] of fields)
      if (choices.length > 0)
        values.set(field, this.#textsUnder([...at, 'values', field], choices));
    if (fields.size > 0) texts.set('fields', this.#textsUnder([...at, 'fields'], fields.keys()));
    if (values.size > 0) texts.set('values', values);
    return texts;
  }
}
