// Brings each language's file up to date with the code that a command leaves.
import { type Stage, say } from '../../core/actions/run.ts';
import type { Project } from '../../core/session/session.ts';
import { localeCodes, localePath } from '../tags.ts';
import { Catalog, InitialTexts, type Texts } from './initial.ts';
import type { JsonObject } from './json-object.ts';
import { type KeyPath, LocaleFile, readIfSound } from './locale-file.ts';
import { type Rename, renamesBetween } from './renames.ts';

function under(texts: Texts | undefined, key: string): Texts | undefined {
  const found = texts?.get(key);
  return found instanceof Map ? found : undefined;
}

function isInitial(object: JsonObject, path: KeyPath, initial: InitialTexts): boolean {
  const key = path.at(-1) ?? '';
  const [inner, text] = [object.object(key), object.text(key)];
  if (inner) return inner.keys.every((each) => isInitial(inner, [...path, each], initial));
  return text !== undefined && initial.has(path, text);
}

/** One file's way from what the code needed to what it needs now. */
class Refresh {
  readonly counts = { added: 0, changed: 0, removed: 0 };
  readonly #file: LocaleFile;
  readonly #was: InitialTexts;
  readonly #now: InitialTexts;

  constructor(file: LocaleFile, was: InitialTexts, now: InitialTexts) {
    this.#file = file;
    this.#was = was;
    this.#now = now;
  }

  /** Moves a translation to its new key. A text that nobody has translated is replaced instead. */
  rename({ parent, from, to }: Rename): void {
    const object = this.#file.objectAt(parent);
    const wanted = parent.reduce<Texts | undefined>(under, this.#now.wanted);
    if (!object?.has(from) || !wanted?.has(to) || wanted.has(from)) return;
    if (object.has(to) && !isInitial(object, [...parent, to], this.#was)) return;
    if (isInitial(object, [...parent, from], this.#was)) {
      object.remove(from);
      this.counts.removed += 1;
      return;
    }
    if (object.has(to)) object.remove(to);
    object.rename(from, to);
    this.counts.changed += 1;
  }

  /** Removes what was needed and no longer is, unless it has been translated. */
  prune(object: JsonObject, at: KeyPath, was: Texts, now: Texts | undefined): void {
    for (const [key, texts] of was) {
      const [path, inner] = [[...at, key], object.object(key)];
      if (inner && texts instanceof Map) this.prune(inner, path, texts, under(now, key));
      if (now?.has(key) || (inner ? inner.keys.length > 0 : !isInitial(object, path, this.#was)))
        continue;
      object.remove(key);
      if (!inner) this.counts.removed += 1;
    }
  }

  /** Adds each missing entry after the one that it follows in a new file. */
  fill(object: JsonObject, at: KeyPath, wanted: Texts): void {
    const present = new Set(object.keys);
    let previous = at.length === 0 && !present.has('messages') ? object.keys.at(-1) : undefined;
    for (const [key, texts] of wanted) {
      const path = [...at, key];
      if (typeof texts !== 'string') {
        if (!present.has(key) && texts.size === 0) continue;
        if (!present.has(key)) object.add(key, undefined, previous);
        const inner = object.object(key);
        if (inner) this.fill(inner, path, texts);
      } else if (!present.has(key)) {
        object.add(key, texts, previous);
        this.counts.added += 1;
      } else if (this.#isBareKey(object, path, texts)) {
        object.replace(key, texts);
        this.counts.changed += 1;
      }
      previous = key;
    }
  }

  /** A key such as `greeting` was copied before en.json had its text. Visitors would read the key itself. */
  #isBareKey(object: JsonObject, path: KeyPath, text: string): boolean {
    const [section, key = ''] = path;
    return (
      section === 'messages' &&
      text !== key &&
      /^[a-z][\w.-]*$/.test(key) &&
      object.text(key) === key &&
      text === this.#now.ownEnglish(path)
    );
  }
}

export function refreshLocaleFiles(stage: Stage, before: Project): void {
  const { tree } = stage;
  const [old, current] = [new Catalog(before), new Catalog(stage)];
  const renames = renamesBetween(before.tree, tree, current.models);
  for (const code of localeCodes(tree)) {
    const path = localePath(code);
    const content = tree.read(path);
    if (!content) continue;
    const file = new LocaleFile(path, content);
    const [was, now] = [new InitialTexts(old, code), new InitialTexts(current, code)];
    for (const className of current.unreadable) under(was.wanted, 'models')?.delete(className);
    const refresh = new Refresh(file, was, now);
    for (const rename of renames) refresh.rename(rename);
    refresh.prune(file.root, [], was.wanted, now.wanted);
    refresh.fill(file.root, [], now.wanted);
    if (file.content.equals(content)) continue;
    tree.write(path, file.content);
    const counts = Object.entries(refresh.counts).filter(([, count]) => count > 0);
    const detail = counts.map(([verb, count]) => `${count} ${verb}`).join(', ');
    if (before.tree.exists(path)) say(stage, 'change', path, detail);
  }
}

export function uneditedLocaleFiles(project: Project): string[] {
  const catalog = new Catalog(project);
  return localeCodes(project.tree).flatMap((code) => {
    const path = localePath(code);
    const root = readIfSound(path, project.tree.read(path))?.root;
    const initial = new InitialTexts(catalog, code);
    return root?.keys.every((key) => isInitial(root, [key], initial)) ? path : [];
  });
}
