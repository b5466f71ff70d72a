import { SECRET_NAME, secretFields } from '../../kernel/logging.ts';

export const FILTERED = '[filtered]';

/** These count only as whole words: `pin` and `card_pin`, but not `shipping`. */
const SECRET_WORD =
  /(^|[^a-z])(authorization|cookies?|credentials?|csrf|cv[cv]|digest|encrypted|hash|jwt|pass|passphrase|pin|pwd|recovery|salt|session|signature|ssn|t?otp)($|[^a-z])/;

/** Text that is a secret wherever it stands. The group `secret` is the part to hide. */
const SECRET_SHAPES = [
  // The password in a URL.
  /:\/\/[^\s:/]*:(?<secret>[^\s/]+)@/dg,
  // A password's hash.
  /(?<secret>\$(?:argon2\w{1,2}|2[aby]|scrypt|pbkdf2[\w-]*)\$[\w$=,./+-]+)/dg,
  // A JSON Web Token.
  /(?<![\w-])(?<secret>eyJ[\w-]+\.[\w-]+\.[\w-]*)/dg,
  // What `randomToken` and `digest` give. A long name has fewer capitals.
  /(?<![\w-])(?=(?:[a-z\d_-]{0,42}[A-Z]){6})(?<secret>[\w-]{43})(?![\w-])/dg,
];

/** `name=value` and `name: 'value'`, as in URLs, JSON and code. The name decides. */
const NAMED_VALUES = [
  /(?<![\w-])(?<name>[\w-]{1,64})=(?=(?<secret>[^\s&"'`{$=>][^\s&"'`]{0,4000}))/dg,
  /(?<![\w-])(?<name>[\w-]{1,64})["']? ?[:=] ?(?=(["'])(?<secret>(?:\\.|(?!\2).){1,4000})\2)/dg,
];

/** A shorter value is in almost any text. */
const SHORTEST_SOUGHT = 3;
/** A shorter value is hidden only where it is not part of a longer word. */
const SHORTEST_INSIDE_WORDS = 8;
const WORD_CHARACTER = /[\p{L}\p{N}]/u;
/** How far beyond a cut a secret that crosses it is still recognized. */
const LONGEST_SECRET = 4096;

type Range = readonly [start: number, end: number];

/** Whether a parameter, a column or a setting of this name holds a secret. */
export function isSecretName(name: string): boolean {
  const words = name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
  return (
    SECRET_NAME.test(name) ||
    SECRET_WORD.test(words) ||
    // A form may send a field as `user[field]` or `user.field`.
    [name, ...name.split(/[.[\]]/)].some((part) => secretFields.has(part))
  );
}

/** A list or a plain object, as parsed from a request. Not a file, bytes or a stream. */
export function isData(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return [undefined, Object, Array].includes(Object.getPrototypeOf(value)?.constructor);
}

/** The names and values at every depth. It does not recurse, since a client chooses the depth. */
function* entriesIn(data: unknown): Generator<[string, unknown]> {
  const found = new Set([data].filter(isData));
  for (const each of found)
    for (const [name, value] of Object.entries(each)) {
      if (isData(value)) found.add(value);
      yield [Array.isArray(each) ? '' : name, value];
    }
}

function* shapesIn(text: string): Generator<Range> {
  for (const pattern of [...SECRET_SHAPES, ...NAMED_VALUES])
    for (const { groups, indices } of text.matchAll(pattern)) {
      const range = indices?.groups?.secret;
      if (range && (groups?.name === undefined || isSecretName(groups.name))) yield range;
    }
}

/** Ranges may overlap. The text is cut only afterwards, so that no half of a secret is left. */
function hide(text: string, longest: number, find: (text: string) => Range[]): string {
  let [shown, done] = ['', 0];
  const ranges = find(text.slice(0, longest + LONGEST_SECRET)).filter(([start]) => start < longest);
  for (const [start, end] of ranges.sort(([a], [b]) => a - b)) {
    if (start >= done) shown += text.slice(done, start) + FILTERED;
    done = Math.max(done, end);
  }
  const isCut = text.length > Math.max(done, longest);
  return `${shown}${text.slice(done, longest)}${isCut ? '…' : ''}`.toWellFormed();
}

/** The text without what looks like a secret, whatever the request sent. */
export function withoutSecretShapes(text: string, longest: number): string {
  return hide(text, longest, (part) => [...shapesIn(part)]);
}

/** The secret values of one request, so that they are hidden wherever they turn up again. */
export class Secrets {
  /** By their first characters, so that an import's thousands of values do not slow the search. */
  readonly #values = new Map<string, Set<string>>();

  /** Takes a value, or all the values in a list or an object. */
  add(data: unknown): void {
    for (const [, value] of [['', data], ...entriesIn(data)]) this.#addOne(value);
  }

  /** Takes the values under secret names, at any depth. */
  addNamed(data: unknown, isSecret = isSecretName): void {
    this.add([...entriesIn(data)].filter(([name]) => isSecret(name)).map(([, value]) => value));
  }

  #addOne(value: unknown): void {
    const text = ['string', 'number', 'bigint'].includes(typeof value) ? String(value) : '';
    if (text.length < SHORTEST_SOUGHT) return;
    const start = text.slice(0, LONGEST_SECRET).toWellFormed();
    const spellings = [
      start,
      JSON.stringify(start).slice(1, -1),
      encodeURIComponent(start),
      new URLSearchParams({ '': start }).toString().slice(1),
    ];
    for (const each of spellings) {
      const head = each.slice(0, SHORTEST_SOUGHT);
      this.#values.set(head, (this.#values.get(head) ?? new Set<string>()).add(each));
    }
  }

  /** The text without these values and without what looks like a secret, cut after `longest` characters. */
  filter(text: string, longest: number): string {
    return hide(text, longest, (part) => [...shapesIn(part), ...this.#placesIn(part)]);
  }

  *#placesIn(text: string): Generator<Range> {
    for (let at = 0; at < text.length; at += 1)
      for (const value of this.#values.get(text.slice(at, at + SHORTEST_SOUGHT)) ?? []) {
        if (!text.startsWith(value, at)) continue;
        const end = at + value.length;
        const isInsideWord = WORD_CHARACTER.test(text.charAt(at - 1) + text.charAt(end));
        if (value.length >= SHORTEST_INSIDE_WORDS || !isInsideWord) yield [at, end];
      }
  }

  /** Data as JSON, in which secret names have no values and other texts are filtered. */
  json(data: unknown, longest: number, isSecret = isSecretName): string {
    let room = longest;
    const replacer = (name: string, value: unknown): unknown => {
      room -= name.length + 1;
      if (room < 0) return undefined;
      if (isSecret(name)) return FILTERED;
      if (typeof value !== 'string' && typeof value !== 'bigint') return value;
      room -= String(value).length;
      return this.filter(String(value), longest);
    };
    try {
      return this.filter(JSON.stringify(data, replacer) ?? '', longest);
    } catch {
      return '(cannot be shown)';
    }
  }
}

export function addSettings(secrets: Secrets): void {
  for (const [name, value = ''] of Object.entries(process.env)) {
    // The shell has variables such as PWD and SESSION_MANAGER, so only the plainest names count here.
    if (/(TOKEN|PASSWORD|SECRET|KEY)(_BASE)?$/.test(name)) secrets.add(value);
  }
}

/** For an error outside a request, such as a job's, or one thrown while the code loads. */
export function withoutSettings(text: string): string {
  const secrets = new Secrets();
  addSettings(secrets);
  return secrets.filter(text, Infinity);
}
