import type { Manifest } from '../../core/actions/manifest.ts';
import type { Rewrite } from '../../core/actions/rewrite.ts';
import { askAtSignUp, isAskedAtSignUp, renameAtSignUp } from '../../web/access/sign-up.ts';
import type { Field } from '../../web/fields/field.ts';
import { Inverses } from '../../web/fields/inverses.ts';
import { withSourceRenamed } from '../../web/fields/slugs.ts';
import { FIELDS, modelFile, signsIn } from '../../web/models/models.ts';
import { mentions, type NewNames, renameKey, renameStrings } from '../../web/models/name-lists.ts';
import { bringThumbnails } from '../../web/parts/thumbnails.ts';
import { refuseTrashField } from '../../web/parts/trash.ts';
import { type Column, columnName } from '../../web/schema/columns.ts';
import type { Subject } from '../plan.ts';
import {
  addToTests,
  makeDistinct,
  refitTests,
  removeFromTests,
  renameInTests,
} from './fixtures.ts';
import { pinInverses, removeInverses, renameInInverses, widenInverses } from './inverses.ts';
import { renameKeyInLinks } from './link-keys.ts';
import { renameMember } from './one-of.ts';
import { followRowRules, refuseRuledField, renameInRowRules } from './row-rules.ts';
import { refuseLosingOrder, refuseUnfitForRow, renamePosition } from './rows.ts';
import { renameInOptions } from './scaffold.ts';

// What changes in the app's code with a column.

const RULE = /^(this\.let[A-Z]\w+\(\s*)(\[[^\]]*\]|'\w+'|"\w+")/;

/** The fields that a model's rules and `uniqueTogether` name. A statement that is left without its subject goes. */
function inStatements(names: NewNames): Rewrite {
  return ({ code }) => {
    if (code.startsWith('this.uniqueTogether(') && mentions(code, names))
      return [...names.values()].includes(undefined) ? '' : renameStrings(code, names);
    const [, start = '', list = ''] = RULE.exec(code) ?? [];
    if (!mentions(list, names)) return undefined;
    const left = renameStrings(list, names);
    return /\w/.test(left) ? start + left + code.slice(start.length + list.length) : '';
  };
}

function renameEverywhere(m: Manifest, subject: Subject, from: Column, to?: Column): void {
  const { tree, model } = subject;
  if (!model) return;
  const names = new Map([
    [from.name, to?.name],
    [columnName(from), to && columnName(to)],
  ]);
  m.rewrite(modelFile(model), { class: model.className, part: 'static' }, inStatements(names));
  renameInOptions(m, subject, names);
  if (to) renameInRowRules(m, subject, model, from, to);
  if (signsIn(tree, model) && !['login', 'email'].includes(from.name))
    renameAtSignUp(m, model, names);
}

export function askIfNeeded(m: Manifest, { tree, model, generator }: Subject, field: Field): void {
  if (!model || !signsIn(tree, model) || !field.attribute.required) return;
  const { name, attribute } = field;
  if (isAskedAtSignUp(attribute)) {
    askAtSignUp(m, model, field, tree);
    generator.notice(`The sign-up now asks for ${name}, so users choose their own.`);
  } else if (attribute.initial)
    generator.notice(
      `A new ${model.className} starts with ${name}: ${attribute.initial}. The sign-up does not ask for it.`,
    );
}

export function addField(m: Manifest, subject: Subject, field: Field): void {
  if (!subject.model) return;
  m.insert(modelFile(subject.model), FIELDS, field.declaration, { imports: field.imports });
  addToTests(m, subject, field);
  bringThumbnails(m, [field.attribute]);
  if (field.target) pinInverses(m, subject, field.target.table);
  if (field.target) followRowRules(m, subject, field.target);
  askIfNeeded(m, subject, field);
  for (const path of field.needs) m.needs(path);
}

export function removeField(m: Manifest, subject: Subject, column: Column): void {
  if (!subject.model) return;
  refuseRuledField(subject, subject.model, column);
  refuseLosingOrder(subject, column.name);
  refuseTrashField(subject.generator, subject.model, column.name);
  m.remove(modelFile(subject.model), FIELDS, column.name);
  forgetField(m, subject, column);
}

/** For a field that its model no longer has. */
export function forgetField(m: Manifest, subject: Subject, column: Column): void {
  removeFromTests(m, subject, column.name);
  removeInverses(m, subject, column);
  renameEverywhere(m, subject, column);
}

export function renameField(m: Manifest, subject: Subject, from: Column, to: Column): void {
  if (from.table)
    renameKeyInLinks(m, subject.tree, subject.table, columnName(from), columnName(to));
  if (!subject.model) return;
  refuseTrashField(subject.generator, subject.model, from.name);
  renamePosition(m, subject, from.name, to.name);
  m.rewrite(modelFile(subject.model), FIELDS, renameKey(from.name, to.name));
  if (subject.declared.some(({ source }) => source === from.name))
    m.rewrite(modelFile(subject.model), FIELDS, ({ code }) =>
      withSourceRenamed(code, from.name, to.name),
    );
  if (subject.attribute(from.name)?.oneOf) renameMember(m, subject, from.name, to.name);
  renameInTests(m, subject, from.name, to.name);
  renameInInverses(m, subject, from, to.name);
  renameEverywhere(m, subject, from, to);
}

/** `options` is the code of those that no attribute can give. */
export function changeField(
  m: Manifest,
  subject: Subject,
  field: Field,
  options: readonly string[],
): void {
  const { model } = subject;
  const { name, attribute } = field;
  const old = subject.attribute(name);
  if (!model || !old) return;
  refuseLosingOrder(subject, name, attribute);
  refuseUnfitForRow(subject, [attribute]);
  m.rewrite(
    modelFile(model),
    FIELDS,
    ({ key }) => (key === name ? field.declarationWith(options) : undefined),
    { imports: field.imports },
  );
  const keepsType =
    old.type === attribute.type && (!old.target || old.target === field.target?.className);
  refitTests(m, subject, field, keepsType);
  bringThumbnails(m, [attribute]);
  const column = subject.column(name);
  if (!keepsType) removeInverses(m, subject, column);
  else if (attribute.index !== 'uniq') widenInverses(m, subject, column);
  if (!keepsType && field.target && !subject.generator.flags.skipInverse.value) {
    pinInverses(m, subject, field.target.table);
    new Inverses(
      subject.generator,
      model,
      subject.declared.map((each) => (each === old ? attribute : each)),
    ).add(m, attribute, field.target);
  }
  if (keepsType && attribute.index === 'uniq') makeDistinct(m, subject, [name]);
  if (!old.required) askIfNeeded(m, subject, field);
  for (const path of field.needs) m.needs(path);
}
