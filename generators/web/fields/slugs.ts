import { Refusal } from '../../core/words/refusal.ts';
import type { Attribute } from './attributes.ts';

/** The names of fields that say what a record is called, the likeliest first. */
const TITLES = ['title', 'name', 'headline', 'subject', 'label'];

/** The field that a slug is made from: the one in its braces, or else the one that is most like a title. */
export function slugSource({ name, source }: Attribute, fields: readonly Attribute[]): string {
  const texts = fields.filter(
    (each) => each.name !== name && (each.type === 'string' || each.type === 'text'),
  );
  const names = texts.map((each) => each.name);
  const found =
    source ??
    TITLES.find((title) => names.includes(title)) ??
    texts.find(({ type }) => type === 'string')?.name;
  if (found && names.includes(found)) return found;
  const advice = names[0]
    ? `Name one in braces, as in ${name}:slug{${names[0]}}.`
    : 'Add one, such as title:string!';
  throw new Refusal(
    source
      ? `${name} is to be made from ${source}, which is not one of the model's string or text fields. ${advice}`
      : `${name} is a slug, and needs a string or text field to be made from. ${advice}`,
  );
}

/** Refuses to take away a field that a slug needs. */
export function refuseSlugSource(name: string, fields: readonly Attribute[]): void {
  const slug = fields.find(({ source }) => source === name);
  if (slug)
    throw new Refusal(
      `${slug.name} is made from ${name}. First remove ${slug.name}, or give it another source in the model.`,
    );
}

/** A field's declaration, following the rename of the field that it is made from. Nothing for any other. */
export function withSourceRenamed(code: string, from: string, to: string): string | undefined {
  const renamed = code.replace(new RegExp(`(:\\s*slug\\(\\s*['"])${from}(?=['"])`), `$1${to}`);
  return renamed === code ? undefined : renamed;
}
