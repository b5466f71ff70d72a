import type { Manifest } from '../../core/actions/manifest.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { addUniqueTogether } from '../../web/access/ownership.ts';
import { FIELDS, modelFile } from '../../web/models/models.ts';
import type { Subject } from '../plan.ts';
import { withUnique } from './declaration.ts';
import { makeDistinct } from './fixtures.ts';

// A unique index is a validation too, so that a duplicate is a message on the form and not an error.

export function namesOf(subject: Subject, columns: readonly string[]): string[] {
  return columns.map((column) => subject.attribute(column)?.name ?? column);
}

function setUnique(
  m: Manifest,
  { model, generator }: Subject,
  name: string,
  unique: boolean,
): void {
  if (!model) return;
  m.rewrite(modelFile(model), FIELDS, ({ key, code }) => {
    const changed = key === name ? withUnique(code, unique) : code;
    if (changed) return changed;
    throw new Refusal(
      `The options of ${name} in ${modelFile(model)} are not a plain object literal, so they cannot be edited. Set the unique option there by hand, then run: ${generator.commandFor('migration')} ${generator.args[0]} --auto`,
    );
  });
}

export function addUniqueness(m: Manifest, subject: Subject, columns: readonly string[]): void {
  const { model } = subject;
  const names = namesOf(subject, columns);
  if (!model) return;
  if (names.length === 1) setUnique(m, subject, names.join(), true);
  else addUniqueTogether(m, model, names);
  makeDistinct(m, subject, names);
}

export function removeUniqueness(m: Manifest, subject: Subject, columns: readonly string[]): void {
  const { model } = subject;
  const names = namesOf(subject, columns);
  if (!model) return;
  if (names.length === 1) {
    setUnique(m, subject, names.join(), false);
    return;
  }
  m.rewrite(modelFile(model), { class: model.className, part: 'static' }, ({ code }) => {
    const listed = namesOf(
      subject,
      [...code.matchAll(/['"](\w+)['"]/g)].map(([, name = '']) => name),
    );
    return code.startsWith('this.uniqueTogether(') && listed.join() === names.join()
      ? ''
      : undefined;
  });
}
