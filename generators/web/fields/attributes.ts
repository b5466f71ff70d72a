import { camelize, singular, underscore } from '../../core/words/inflection.ts';
import { isName } from '../../core/words/names.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { nearest, suggest } from '../../core/words/suggestion.ts';
import { MODEL_MEMBERS } from '../../layout/reserved.ts';

export const TYPES = [
  'string',
  'text',
  'integer',
  'float',
  'decimal',
  'boolean',
  'date',
  'time',
  'datetime',
  'json',
  'references',
  'enum',
  'attachment',
  'attachments',
  'many',
  'sequence',
  'slug',
] as const;
const INDEXES = ['index', 'uniq', 'iuniq'] as const;
const LONGEST_COLUMN = 63;

/** Types of other tools, and what they are called here. */
const FOREIGN_TYPES = new Map(
  Object.entries({
    int: 'integer',
    bigint: 'integer',
    number: 'integer',
    bool: 'boolean',
    timestamp: 'datetime',
    varchar: 'string',
    double: 'float',
    numeric: 'decimal',
    jsonb: 'json',
    file: 'attachment',
    image: 'attachment',
    files: 'attachments',
    images: 'attachments',
  }),
);

export type AttributeType = (typeof TYPES)[number];

/**
 * A field as the user described it on the command line, in the form
 * `name[:type][:index|:uniq|:iuniq]`. `parseAttributes` returns these.
 *
 * @example
 * ```ts
 * function label({ name, required }: Attribute): string {
 *   return required ? `${name} (required)` : name;
 * }
 *
 * parseAttributes(['title:string!', 'body:text']).map(label); // ['title (required)', 'body']
 * ```
 */
export interface Attribute {
  /** The field's name in snake case. The name of a reference has no `_id`. */
  name: string;
  /** The field's type. It is `string` if none was given, and `references` for `belongs_to`. */
  type: AttributeType;
  /** Whether the attribute was marked as required with `!`. */
  required: boolean;
  /** `'index'` for `:index`, and `'uniq'` for both `:uniq` and `:iuniq`. */
  index?: 'index' | 'uniq' | undefined;
  /** True for `:iuniq`, which makes a string unique regardless of case. */
  ignoreCase?: boolean | undefined;
  /**
   * The name of a reference, such as `user`, if the value only has to be unique for each of that
   * reference's records. `parseAttributes` sets it only for a sequence: `sequence{invoice}`.
   */
  uniqueFor?: string | undefined;
  /** The field that a slug names in braces, and is made from: `headline` in `slug{headline}`. */
  source?: string | undefined;
  /** The maximum length of a string: 40 in `string{40}`. */
  limit?: number | undefined;
  /** The total number of digits of a decimal: 10 in `decimal{10.2}`. */
  precision?: number | undefined;
  /** The number of digits after the decimal point: 2 in `decimal{10.2}`. */
  scale?: number | undefined;
  /** The values of an enum, in snake case. */
  values?: string[] | undefined;
  /** The model that a reference or a `many` names in braces: `User` in `references{User}`. */
  target?: string | undefined;
  /**
   * `subject:references{Invoice+Customer}!` gives two optional references, `invoice` and
   * `customer`. Each has this, with the name and the `!` that were typed.
   */
  oneOf?: { name: string; required: boolean } | undefined;
  /** The source code of the field's `default` option. `parseAttributes` does not set this. */
  initial?: string | undefined;
  /**
   * Whether the names of an enum's methods include the field's name, if an existing model has
   * already decided that. `parseAttributes` does not set this.
   */
  prefix?: boolean | undefined;
}

/** The runtime's function that declares a field of this type. */
export function fieldFunction(type: AttributeType): string {
  return type === 'many'
    ? 'manyToMany'
    : type === 'references'
      ? 'belongsTo'
      : type === 'enum'
        ? 'enumeration'
        : type;
}

/** For `tags:many`, which has none, the name that its ids go by. */
export function columnOf({ name, type }: Attribute): string {
  if (type === 'many') return `${singular(name)}_ids`;
  return type === 'references' ? `${name}_id` : name;
}

export function isLink({ type }: Attribute): boolean {
  return type === 'many';
}

export function isSearchable({ type }: Attribute): boolean {
  return !['references', 'attachment', 'attachments', 'boolean', 'datetime', 'many'].includes(type);
}

export function typeNamed(word: string): AttributeType | undefined {
  const name = word.toLowerCase();
  return name === 'belongs_to' ? 'references' : TYPES.find((type) => type === name);
}

function unknownType(name: string, word: string): string {
  // It is as likely the name of a field as a type.
  if (name !== 'slug' && typeNamed(name.replace(/[!{].*/, '')))
    return `the type comes after the name. Did you mean ${word}:${name}?`;
  if (/^decimal\d/.test(word))
    return `the shell has expanded the braces. Quote it, as '${name}:decimal{10,2}', or write {10.2}.`;
  const ours = FOREIGN_TYPES.get(word.toLowerCase());
  return `there is no type "${word}". ${ours ? `Did you mean ${ours}?` : suggest(word, [...TYPES, 'belongs_to'])}`;
}

type Refuse = (problem: string) => Refusal;

function parseBraces(type: AttributeType, inside: string, refuse: Refuse): Partial<Attribute> {
  if (type === 'references' || type === 'many') return { target: inside };
  if (type === 'sequence') {
    if (isName(inside))
      return { index: undefined, uniqueFor: underscore(inside).replace(/_id$/, '') };
    throw refuse('the braces take the reference to count within, as in sequence{invoice}.');
  }
  if (type === 'slug') {
    if (isName(inside)) return { source: underscore(inside) };
    throw refuse('the braces take the field to make the slug from, as in slug{title}.');
  }
  if (type === 'string') {
    if (/^[1-9]\d{0,5}$/.test(inside)) return { limit: Number(inside) };
    throw refuse('the braces take the maximum length, as in string{40}.');
  }
  if (type !== 'decimal')
    throw refuse(
      `${type} takes nothing in braces. Only string, decimal, references, many, sequence and slug do.`,
    );
  const [, precision, scale = '0'] = /^([1-9]\d?)(?:[,.] ?(\d\d?))?$/.exec(inside) ?? [];
  if (precision && Number(scale) <= Number(precision))
    return { precision: Number(precision), scale: Number(scale) };
  throw refuse(
    'the braces take the number of digits, up to 99, and how many of those are decimals, as in decimal{10.2}.',
  );
}

function parseValues(name: string, words: readonly string[], refuse: Refuse): string[] {
  const invalid = words.find((word) => !isName(word));
  if (words.length === 0) throw refuse(`an enum needs its values, as in ${name}:enum:draft:live.`);
  if (invalid !== undefined)
    throw refuse(
      `"${invalid}" cannot be an enum value. Start with a letter, and use letters, digits and _.`,
    );
  const values = words.map(underscore);
  if (new Set(values).size < values.length)
    throw refuse('it has the same value twice. Leave one out.');
  const twins = values.filter((value) =>
    values.some((other) => other !== value && camelize(other) === camelize(value)),
  );
  if (twins.length > 0)
    throw refuse(`${twins.join(' and ')} would have methods of the same name. Rename one.`);
  return values;
}

function parseName(typed: string, type: AttributeType, refuse: Refuse): string {
  if (!isName(typed))
    throw refuse('a name starts with a letter, and has only ASCII letters, digits, - and _.');
  const name = type === 'references' ? underscore(typed).replace(/_id$/, '') : underscore(typed);
  if (name.length > LONGEST_COLUMN - '_id'.length)
    throw refuse('the name is longer than databases allow. Shorten it to 60 characters.');
  if (MODEL_MEMBERS.has(name))
    throw refuse(`every model already has ${name}. Leave it out, or choose another name.`);
  return name;
}

function parseAttribute(text: string): Attribute {
  const refuse: Refuse = (problem) => new Refusal(`In the attribute ${text}, ${problem}`);
  const [typedName = '', ...parts] = text.split(/:(?![^{]*})/);
  const isIndex = (word: string | undefined): boolean => INDEXES.some((index) => index === word);
  const typePart = parts.length === 0 || isIndex(parts[0]) ? 'string' : (parts.shift() ?? '');
  const [, word = typePart, early, braces, late] =
    /^(\w+)(!)?(?:{(.*)})?(!)?$/.exec(typePart) ?? [];
  const type = typeNamed(word);
  if (!type) throw refuse(unknownType(typedName, word));

  const name = parseName(typedName.replace(/!$/, ''), type, refuse);
  const required = Boolean(early ?? late) || typedName.endsWith('!');
  const index = INDEXES.find((each) => each === parts.at(-1));
  const extra = index ? parts.slice(0, -1) : parts;
  if (type !== 'enum' && extra[0] !== undefined) {
    const match = isIndex(extra[0]) ? undefined : nearest(extra[0], INDEXES);
    throw refuse(
      `"${extra[0]}" cannot follow the type. ${match ? `Did you mean ${match}?` : 'Use one of index, uniq and iuniq, or none.'}`,
    );
  }
  if (
    (index && (type === 'json' || type.startsWith('attachment'))) ||
    (index === 'uniq' && type === 'boolean')
  )
    throw refuse(`${type} cannot have :${index}. Leave that out.`);
  if (index === 'iuniq' && type !== 'string')
    throw refuse('only a string can be unique regardless of case. Use :uniq.');

  if (type === 'many' && (required || index))
    throw refuse('a many field cannot be required or indexed. Leave out the "!" or the index.');

  if (type === 'sequence' || type === 'slug') {
    // It is always unique, and the model fills it, so neither needs to be said.
    const within = braces !== undefined && parseBraces(type, braces, refuse);
    return { name, type, required: false, index: 'uniq', ...within };
  }

  const values = type === 'enum' ? parseValues(name, extra, refuse) : undefined;
  return {
    name,
    type,
    required,
    ...(index === 'iuniq' ? { index: 'uniq', ignoreCase: true } : { index }),
    values,
    ...(braces !== undefined && parseBraces(type, braces, refuse)),
  };
}

/** The reference to one of the models that `whole` lists. It is named after that model. */
export function memberOf(whole: Attribute, target: string): Attribute {
  const refuse: Refuse = (problem) =>
    new Refusal(
      `In the attribute ${formatAttribute(whole)}, the reference to ${target} is named after that model, but ${problem}`,
    );
  const name = parseName(target.replace(/.*(\/|::)/, ''), 'references', refuse);
  return {
    ...whole,
    name,
    target,
    required: false,
    oneOf: { name: whole.name, required: whole.required },
  };
}

/** One word may stand for several references. */
function parseWord(word: string): Attribute[] {
  const attribute = parseAttribute(word);
  const refuse: Refuse = (problem) => new Refusal(`In the attribute ${word}, ${problem}`);
  if (/[,|]/.test(attribute.target ?? ''))
    throw refuse('several models are joined with +, as in references{Invoice+Customer}.');
  if (!attribute.target?.includes('+')) return [attribute];
  const targets = attribute.target.split('+').map((target) => target.trim());
  if (isLink(attribute)) throw refuse('many takes one model. Give each model a field of its own.');
  if (targets.includes(''))
    throw refuse('a model is missing beside a +. Write it as in references{Invoice+Customer}.');
  const members = targets.map((target) => memberOf(attribute, target));
  for (const [position, { name }] of members.entries()) {
    if (members.findIndex((other) => other.name === name) < position)
      throw refuse(`two of the models would both get the column ${name}_id. Name each model once.`);
    if (name === attribute.name)
      throw refuse(
        `${name} is also the name of the reference to one of the models. Choose another, such as subject.`,
      );
  }
  return members;
}

function clashMessage(
  [one, a]: [string, Attribute],
  [other, b]: [string, Attribute],
): string | undefined {
  const isShared = clashes(a, b);
  if (isShared && (a.oneOf || b.oneOf))
    return `${one} and ${other} both need the name ${a.name === b.name && a.type !== b.type ? a.name : columnOf(a)}, because each model in the braces gets a reference that is named after it. ${a.oneOf && b.oneOf ? 'Leave that model out of one of them.' : 'Give the single field another name.'}`;
  const isSame =
    isShared ||
    (a.oneOf?.name ?? a.name) === (b.oneOf?.name ?? b.name) ||
    a.oneOf?.name === b.name ||
    a.name === b.oneOf?.name;
  return isSame ? `${one} and ${other} are duplicates of one field. Leave one out.` : undefined;
}

export function clashes(a: Attribute, b: Attribute): boolean {
  return [a.name, columnOf(a)].some((name) => name === b.name || name === columnOf(b));
}

/**
 * Parses command-line arguments in the attribute syntax of the `model` generator, so that your own
 * generator can accept the same syntax. Throws a `Refusal` that explains the problem if an
 * attribute is invalid, or if two describe the same field.
 *
 * @example
 * ```ts
 * const [title, price, author, status] = parseAttributes([
 *   'title:string!',
 *   'price:decimal{10.2}:index',
 *   'author:references{User}',
 *   'status:enum:draft:live',
 * ]);
 * title?.required; // true
 * price?.scale; // 2
 * author?.target; // 'User'
 * status?.values; // ['draft', 'live']
 * ```
 */
export function parseAttributes(words: readonly string[]): Attribute[] {
  const parsed: [word: string, Attribute][] = [];
  for (const word of words) {
    const fresh = parseWord(word).map((attribute): [string, Attribute] => [word, attribute]);
    const message = fresh
      .flatMap((each) => parsed.map((earlier) => clashMessage(earlier, each)))
      .find(Boolean);
    if (message) throw new Refusal(message);
    parsed.push(...fresh);
  }
  return parsed.map(([, attribute]) => attribute);
}

/** The reverse of parsing, for advice that names a command. */
export function formatAttribute({
  name,
  type,
  required,
  index,
  ignoreCase,
  limit,
  precision,
  scale,
  values,
  target,
  uniqueFor,
  source,
}: Attribute): string {
  if (type === 'slug') return `${name}:slug${source ? `{${source}}` : ''}`;
  if (type === 'sequence') return `${name}:sequence${uniqueFor ? `{${uniqueFor}}` : ''}`;
  const inside = target ?? limit ?? (precision && `${precision}.${scale ?? 0}`);
  return [
    name,
    `${type}${inside ? `{${inside}}` : ''}${required ? '!' : ''}`,
    ...(values ?? []),
    ...(index ? [index === 'uniq' && ignoreCase ? 'iuniq' : index] : []),
  ].join(':');
}
