// One value for one field, by its type and its name.
import type { InputInfo } from '../../../extend.ts';
import { snakeCase } from '../plan.ts';
import { filesFor } from './files.ts';
import { momentFor, timeFor } from './moments.ts';
import { numberFor } from './numbers.ts';
import { having, type Subject } from './subject.ts';
import { textsFor } from './text.ts';

const USUALLY_TRUE = having('active|enabled|published|visible|public|available|verified|approved');
export const RARE = having(
  'deleted|archived|cancell?ed|blocked|banned|hidden|locked|spam|discarded',
);

function jsonFor(subject: Subject, name: string): unknown {
  const { faker } = subject;
  if (/settings|preferences|options|config/.test(name))
    return { theme: faker.helpers.arrayElement(['light', 'dark']), alerts: subject.chance(0.5) };
  if (name.endsWith('s')) return faker.helpers.multiple(() => faker.word.noun(), { count: 3 });
  return { source: faker.helpers.arrayElement(['web', 'import']), version: subject.between(1, 5) };
}

function* candidates(subject: Subject, field: InputInfo, serial?: number): Generator<unknown> {
  const { faker } = subject;
  const name = snakeCase(field.name);
  switch (field.type) {
    case 'string':
    case 'text':
      return yield* textsFor(subject, field, name, serial);
    case 'integer':
    case 'float':
    case 'decimal':
      return yield numberFor(subject, field, name, serial);
    case 'boolean':
      return yield subject.chance(USUALLY_TRUE.test(name) ? 0.75 : RARE.test(name) ? 0.1 : 0.4);
    case 'date':
      return yield new Date(momentFor(subject, name, serial)).toISOString().slice(0, 10);
    case 'datetime':
      return yield new Date(momentFor(subject, name, serial));
    case 'time':
      return yield serial === undefined
        ? timeFor(subject, name)
        : new Date(subject.between(0, 86_399) * 1000).toISOString().slice(11, 19);
    case 'enum':
      return yield faker.helpers.arrayElement(field.values ?? []);
    case 'json':
      return yield jsonFor(subject, name);
    case 'uuid':
      return yield faker.string.uuid();
    case 'binary':
      return yield Buffer.from(faker.string.alphanumeric(16));
    case 'attachment':
      return yield filesFor(subject, field, name);
  }
}

/**
 * The first candidate that the field accepts, as the field casts it. If it accepts none, this is the most plausible
 * one, which validation then explains. A `serial` asks for a value that other records are unlikely to have.
 */
export function valueFor(subject: Subject, field: InputInfo, serial?: number): unknown {
  let first: unknown;
  for (const candidate of candidates(subject, field, serial)) {
    // Other types have one candidate only, and assigning it casts it anyway.
    if (typeof candidate !== 'string') return candidate;
    const { value = null } = field.cast(candidate);
    if (value !== null) return value;
    first ??= candidate;
  }
  return first;
}
