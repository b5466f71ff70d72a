import type { Manifest } from '../../core/actions/manifest.ts';
import type { Attribute } from '../../web/fields/attributes.ts';
import { readItems } from '../../web/models/models.ts';
import { mentions, type NewNames, renameStrings } from '../../web/models/name-lists.ts';
import type { Subject } from '../plan.ts';

// What the options of a model's scaffold say about its fields.

const OPTIONS = { call: 'scaffold' };

function controllerOf({ model }: Subject, folder = ''): string {
  return `app/controllers/${folder}${model?.pluralPath}_controller.ts`;
}

function optionOf(subject: Subject, name: string): string {
  return (
    readItems(subject.tree, controllerOf(subject), OPTIONS).find(({ key }) => key === name)?.code ??
    ''
  );
}

/** The reference that it is nested under. */
export function parentOf(subject: Subject): Attribute | undefined {
  const option = optionOf(subject, 'parent');
  return subject.declared.find(({ target }) => target && option.endsWith(` ${target}`));
}

export function isSearched(subject: Subject, name: string): boolean {
  return mentions(optionOf(subject, 'search'), new Map([[name, name]]));
}

/** A field that goes leaves the list's columns and filters. One that is searched has been refused before. */
export function renameInOptions(m: Manifest, subject: Subject, names: NewNames): void {
  const isRename = [...names.values()].every(Boolean);
  const options = ['columns', 'filters', ...(isRename ? ['search'] : [])];
  for (const file of [controllerOf(subject), controllerOf(subject, 'api/')]) {
    const items = readItems(subject.tree, file, OPTIONS);
    if (items.some(({ key = '', code }) => options.includes(key) && mentions(code, names)))
      m.rewrite(file, OPTIONS, ({ key = '', code }) =>
        options.includes(key) ? renameStrings(code, names) : undefined,
      );
  }
}
