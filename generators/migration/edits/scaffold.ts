import type { Manifest } from '../../core/actions/manifest.ts';
import type { Attribute } from '../../web/attributes.ts';
import { readItems } from '../../web/models.ts';
import { mentions, type NewNames, renameStrings } from '../../web/name-lists.ts';
import type { Subject } from '../plan.ts';

// What the options of a model's scaffold say about its fields.

const OPTIONS = { call: 'scaffold' };

function controllerOf({ model }: Subject): string {
  return `app/controllers/${model?.pluralPath}_controller.ts`;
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

export function renameInSearch(m: Manifest, subject: Subject, names: NewNames): void {
  if (mentions(optionOf(subject, 'search'), names))
    m.rewrite(controllerOf(subject), OPTIONS, ({ key, code }) =>
      key === 'search' ? renameStrings(code, names) : undefined,
    );
}
