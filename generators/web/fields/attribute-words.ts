import type { NamedGenerator } from '../../base/named-generator.ts';
import { type Attribute, columnOf, parseAttributes, typeNamed } from './attributes.ts';

const POSTGRESQL_COLUMNS = ['cmax', 'cmin', 'ctid', 'tableoid', 'xmax', 'xmin'];

/** Commas part attributes, but in `status:enum:draft,live` they part the values. */
function split(word: string): string[] {
  const words: string[] = [];
  let isInEnum = false;
  for (const piece of word
    .split(/,(?![^{]*})/)
    .map((each) => each.trim())
    .filter(Boolean)) {
    const hasType = Boolean(typeNamed(piece.split(/[:!{]+/)[1] ?? ''));
    if (isInEnum && !hasType) words.push(`${words.pop()}:${piece}`);
    else {
      words.push(piece);
      isInEnum = /^[^:]+:enum!?:[^:]+$/i.test(piece);
    }
  }
  return words;
}

/** The attributes of a command line, one to a word. A run that took such values for columns is replayed as it was. */
export function attributeWords(generator: NamedGenerator): string[] {
  const { args, rest, replays } = generator;
  const words = args.slice(1).flatMap(split);
  if (words.length === rest.length || (replays && !replays.memory?.attributes)) return rest;
  return generator.remember('attributes', () => words);
}

/** The attributes of a command line, with a notice where they may not be what was meant. */
export function typedAttributes(generator: NamedGenerator): Attribute[] {
  const words = attributeWords(generator);
  const attributes = parseAttributes(words);
  words.forEach((word, position) => {
    const [[attribute], next] = [parseAttributes([word]), words[position + 1]];
    if (!attribute) return;
    const { name, values } = attribute;
    if (values?.some((value) => !word.split(':').includes(value)))
      generator.notice(
        `The values of ${name} are stored in lower-case snake case: ${values.join(', ')}.`,
      );
    if (values?.length === 1 && next && !next.includes(':'))
      generator.notice(
        `The enum ${name} has only one value, and ${next} was read as a separate column. If you meant it as another value, write ${word}:${next}.`,
      );
    if (POSTGRESQL_COLUMNS.includes(columnOf(attribute)))
      generator.notice(
        `PostgreSQL reserves the name ${name}, so this column works on SQLite only.`,
      );
  });
  return attributes;
}
