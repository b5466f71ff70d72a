import type { Manifest } from '../../core/actions/manifest.ts';
import type { Place } from '../../core/syntax/places.ts';
import { literal } from '../../core/words/literal.ts';
import { type Field, leaderOf } from '../../web/fields/field.ts';
import type { OneOf } from '../../web/fields/one-of.ts';
import { fixtureFile, fixtureLabels, readItems, unitTestFile } from '../../web/models/models.ts';
import { renameKey } from '../../web/models/name-lists.ts';
import type { Subject } from '../plan.ts';
import { parentOf } from './scaffold.ts';

// A model's fixtures and unit test change with its fields, so that the app's tests still pass.

const MISSING_FIELDS: Place = { variable: 'missingFields' };
const OPTIONAL = { optional: true };
const MOST_SAMPLES = 28;

interface Entry {
  path: string;
  place: Place;
}

function fixturesOf({ tree, model }: Subject): Entry[] {
  if (!model) return [];
  return fixtureLabels(tree, model).map((property) => ({
    path: fixtureFile(model),
    place: { call: 'fixtures', property },
  }));
}

function missingListOf({ tree, model }: Subject): Entry[] {
  return model && tree.text(unitTestFile(model))?.includes('missingFields')
    ? [{ path: unitTestFile(model), place: MISSING_FIELDS }]
    : [];
}

/** The code of a field's value in a fixture. */
function valueIn({ tree }: Subject, { path, place }: Entry, name: string): string | undefined {
  const code = readItems(tree, path, place)
    .find(({ key }) => key === name)
    ?.code.replace(/^[^:]*:\s*/, '');
  return code === 'null' ? undefined : code?.replace(/^"([^'"]*)"$/, "'$1'");
}

function setValue(m: Manifest, { path, place }: Entry, field: Field, value: string): void {
  const [code, options] = [
    `${field.name}: ${value}`,
    { ...OPTIONAL, imports: field.fixtureImports },
  ];
  m.rewrite(path, place, ({ key }) => (key === field.name ? code : undefined), options);
}

function addValue(
  m: Manifest,
  subject: Subject,
  { path, place }: Entry,
  field: Field,
  position: number,
): void {
  const code = field.fixtureCode(position);
  if (code) m.insert(path, place, code, { ...OPTIONAL, imports: field.fixtureImports });
  else if (field.missingCode)
    subject.generator.notice(
      `${field.target?.className} has too few fixtures to refer to. Set ${field.name} by hand for each fixture in ${path}.`,
    );
}

function settleMissing(m: Manifest, subject: Subject, { name, missingCode }: Field | OneOf): void {
  for (const { path, place } of missingListOf(subject)) {
    if (missingCode) m.insert(path, place, missingCode, OPTIONAL);
    else m.remove(path, place, name, OPTIONAL);
  }
}

export function addToTests(m: Manifest, subject: Subject, field: Field): void {
  if (field.attribute.oneOf) return;
  for (const [position, entry] of fixturesOf(subject).entries())
    addValue(m, subject, entry, field, position);
  settleMissing(m, subject, field);
}

/** Gives a value to each fixture that needs one and has none of the members. */
export function fitTestsToOneOf(m: Manifest, subject: Subject, oneOf: OneOf): void {
  const leader = subject.model && oneOf.required && leaderOf(oneOf, subject.model, subject.tree);
  const keys = oneOf.members.flatMap(({ name }) => [name, `${name}_id`]);
  for (const [position, entry] of fixturesOf(subject).entries()) {
    if (!leader || keys.some((key) => valueIn(subject, entry, key))) continue;
    addValue(
      m,
      subject,
      entry,
      subject.field({ ...leader, oneOf: undefined, required: true }),
      position,
    );
  }
  for (const { path, place } of missingListOf(subject))
    for (const { name } of oneOf.members) m.remove(path, place, name, OPTIONAL);
  settleMissing(m, subject, oneOf);
}

export function removeFromTests(m: Manifest, subject: Subject, name: string): void {
  for (const { path, place } of [...fixturesOf(subject), ...missingListOf(subject)])
    m.remove(path, place, name, OPTIONAL);
}

export function renameInTests(m: Manifest, subject: Subject, from: string, to: string): void {
  for (const { path, place } of [...fixturesOf(subject), ...missingListOf(subject)])
    m.rewrite(path, place, renameKey(from, to), OPTIONAL);
}

/** A fixture's value as a field reads it back, if the field can hold it. */
function converted(code: string, { attribute }: Field): string | undefined {
  const { type, limit = 255, values, precision = Infinity, scale } = attribute;
  const text = /^'(.*)'$/s.exec(code)?.[1] ?? /^-?[\d.]+$/.exec(code)?.[0];
  if (text === undefined) return undefined;
  const quoted = code.startsWith("'") ? code : literal(text);
  const number = /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : Number.NaN;
  const digits = scale === undefined ? String(number) : number.toFixed(scale);
  if (type === 'text' || (type === 'string' && text.length <= limit) || values?.includes(text))
    return quoted;
  if (Number.isNaN(number)) return undefined;
  if (type === 'float' || (type === 'integer' && Number.isInteger(number))) return String(number);
  const fits = Number(digits) === number && Math.abs(number) < 10 ** (precision - (scale ?? 0));
  return type === 'decimal' && fits ? literal(digits) : undefined;
}

/** Keeps the values that still fit a field, and gives the other fixtures new ones. `formerly` are its names before a rename in the same run. */
export function refitTests(
  m: Manifest,
  subject: Subject,
  field: Field,
  keepsType: boolean,
  formerly: readonly string[] = [],
  replacements: ReadonlyMap<string, string | null> = new Map(),
): void {
  if (field.attribute.oneOf) return;
  for (const [position, entry] of fixturesOf(subject).entries()) {
    const old = [field.name, ...formerly]
      .map((name) => valueIn(subject, entry, name))
      .find(Boolean);
    const isBounded =
      /^'.*'$/s.test(old ?? '') && /^(string|decimal|enum)$/.test(field.attribute.type);
    if (old !== undefined && keepsType && !isBounded) continue;
    const replacement = [...replacements].find(([from]) => literal(from) === old)?.[1];
    const value =
      (old && converted(replacement ? literal(replacement) : old, field)) ?? field.sample(position);
    if (old === undefined && !field.missingCode) continue;
    if (value && value !== old) setValue(m, entry, field, value);
    else if (!value) m.remove(entry.path, entry.place, field.name, OPTIONAL);
    if (old === undefined) addValue(m, subject, entry, field, position);
  }
  settleMissing(m, subject, field);
}

/** Changes a value of each fixture that has the same in all these fields as an earlier one. */
export function makeDistinct(m: Manifest, subject: Subject, names: readonly string[]): void {
  const attributes = names.flatMap((name) => subject.attribute(name) ?? []);
  // The tests of a nested scaffold count on their fixtures having one parent.
  const parent = parentOf(subject);
  const fields = attributes
    .filter((each) => each !== parent || attributes.length === 1)
    .map((attribute) => subject.field({ ...attribute, index: 'uniq' }));
  const seen = new Set<string>();
  for (const entry of fixturesOf(subject)) {
    const values = new Map(
      attributes.map(({ name, type, initial }) => [
        name,
        valueIn(subject, entry, name) ?? initial ?? (type === 'boolean' ? 'false' : undefined),
      ]),
    );
    // An empty value equals no other.
    if ([...values.values()].includes(undefined)) continue;
    const tupleWith = (name?: string, value?: string): string =>
      [...values].map(([key, own]) => (key === name ? value : own)).join('\0');
    const choices = fields.toReversed().flatMap((field) =>
      Array.from({ length: MOST_SAMPLES }, (_none, position) => ({
        field,
        value: field.sample(position) ?? '',
      })),
    );
    const choice = seen.has(tupleWith())
      ? choices.find(({ field, value }) => value && !seen.has(tupleWith(field.name, value)))
      : undefined;
    if (choice) {
      const { field, value } = choice;
      if (valueIn(subject, entry, field.name)) setValue(m, entry, field, value);
      else m.insert(entry.path, entry.place, `${field.name}: ${value}`, OPTIONAL);
    } else if (seen.has(tupleWith()))
      subject.generator.notice(
        `Some fixtures in ${entry.path} have the same ${names.join(' and ')}. Change them, or the tests cannot load them.`,
      );
    seen.add(tupleWith(choice?.field.name, choice?.value));
  }
}
