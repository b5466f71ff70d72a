// SQLite lets any column hold anything. So a type follows from the declaration and from what is stored.
import { underscore } from '../../core/words/inflection.ts';
import { type FieldType, literalIn, textType } from './catalog.ts';

/** A value that is not null: its storage class, and the start of its text. */
export interface Stored {
  type: string;
  text: string;
}

export interface Evidence {
  name: string;
  declared: string;
  default: string | undefined;
  /** The values that a CHECK allows. */
  allowed: string[] | undefined;
  sample: Stored[];
}

const MOMENT =
  /^\d{4}([-/])\d\d\1\d\d(?:([T ])\d\d:\d\d(:\d\d(?:\.(\d+))?)?(Z| ?\+00:?00| UTC|[+-]\d\d:\d\d)?)?$/;
const PAIRS = [
  ['1', '0'],
  ['t', 'f'],
  ['T', 'F'],
  ['true', 'false'],
  ['True', 'False'],
  ['TRUE', 'FALSE'],
  ['Y', 'N'],
  ['y', 'n'],
  ['yes', 'no'],
  ['Yes', 'No'],
  ['YES', 'NO'],
  ['-1', '0'],
] as const;

function commonest<T>(items: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function spellingOf({ type, text }: Stored): string | undefined {
  if (type !== 'text') {
    const size = Math.abs(Number(text));
    if (type === 'blob') return undefined;
    return size > 1e11 ? 'unix ms' : size > 1.7e6 && size < 5.4e6 ? 'julian' : 'unix';
  }
  const [, dash, gap, seconds, fraction, zone = ''] = MOMENT.exec(text) ?? [];
  if (!dash) return undefined;
  const clock = `${gap}HH:mm${seconds ? ':ss' : ''}${fraction ? `.${'S'.repeat(fraction.length)}` : ''}${zone.replace(/^[+-]\d\d:\d\d$/, '+00:00')}`;
  return `YYYY${dash}MM${dash}DD${gap ? clock : ''}`;
}

function momentType({ declared, sample, default: initial = '' }: Evidence): FieldType {
  const isDay = /^date$/i.test(declared);
  const usual = /unixepoch|'%s'/i.test(initial)
    ? 'unix'
    : isDay || /current_date/i.test(initial)
      ? 'YYYY-MM-DD'
      : 'YYYY-MM-DD HH:mm:ss';
  const known = sample.filter(spellingOf);
  const spellings = known.flatMap((each) => spellingOf(each) ?? []);
  const hasClock = (each: Stored): boolean =>
    each.type === 'text' ? /[T ][\d:.]*[1-9]/.test(each.text.slice(10)) : !isDay;
  // One time of day among dates makes it a column of moments, which must not lose theirs.
  const timed = known.some(hasClock) ? spellings.filter((each) => !each.endsWith('DD')) : [];
  const storedAs = commonest(timed) ?? commonest(spellings) ?? usual;
  if (timed.length === 0 && (isDay || storedAs.endsWith('DD')))
    return {
      kind: 'date',
      options: { storedAs: storedAs === 'YYYY-MM-DD' ? undefined : storedAs },
    };
  return {
    kind: 'datetime',
    options: { storedAs: storedAs === 'YYYY-MM-DDTHH:mm:ss.SSSZ' ? undefined : storedAs },
  };
}

function booleanType({
  name,
  declared,
  sample,
  allowed,
  default: initial,
}: Evidence): FieldType | undefined {
  const isText = /char|text|clob/i.test(declared);
  const fallback = initial && literalIn(initial);
  const seen = allowed ?? [
    ...sample.map(({ text }) => text),
    ...(fallback && !/^(true|false)$/i.test(initial) ? [fallback] : []),
  ];
  const pair = PAIRS.find((each) => seen.every((text) => each.some((word) => word === text)));
  const spelt = (spelling: (typeof PAIRS)[number] | undefined): FieldType => ({
    kind: 'boolean',
    ...(spelling && (isText || spelling[0] !== '1') && { spelling }),
  });
  if (/bool|^bit$|^tinyint\(1\)/i.test(declared))
    return spelt(
      pair ??
        PAIRS.find(
          ([yes]) =>
            yes === commonest(seen.filter((text) => PAIRS.some((each) => each[0] === text))),
        ),
    );
  const isFlag =
    allowed?.length === 2 ||
    (/^(is|has|can)_/.test(underscore(name)) &&
      /int|char|text/i.test(declared) &&
      (seen.length > 0 || !isText)) ||
    (isText && new Set(seen).size === 2 && (fallback !== undefined || pair?.[0] !== '1'));
  return pair && isFlag ? spelt(pair) : undefined;
}

function textual(evidence: Evidence, limit: number | undefined): FieldType {
  const { name, sample, allowed, default: initial = '' } = evidence;
  if (allowed) return { kind: 'enumeration', values: allowed };
  const soundsSo =
    /(^|_)(at|on|date|time|day|born|birthday|timestamp|created|updated|modified)$/.test(
      underscore(name),
    );
  const areMoments = sample.every(({ text }) => MOMENT.test(text));
  if (
    areMoments &&
    (sample.length >= (soundsSo ? 1 : 5) || /^current_(date|timestamp)$/i.test(initial))
  )
    return momentType(evidence);
  if (sample.some(({ type }) => type === 'blob'))
    return { kind: sample.every(({ type }) => type === 'blob') ? 'binary' : 'unknown' };
  return textType(
    name,
    limit,
    sample.some(({ text }) => text.length > 255 || text.includes('\n')),
  );
}

export function sqliteType(evidence: Evidence): FieldType {
  const { sample } = evidence;
  const declared = evidence.declared.toLowerCase().replace(/^any$/, '');
  const [size, scale] = (/\(([\d\s,]+)\)/.exec(declared)?.[1]?.split(',') ?? []).map(Number);
  const all = (...types: string[]): boolean => sample.every(({ type }) => types.includes(type));
  const allLike = (pattern: RegExp): boolean => sample.every(({ text }) => pattern.test(text));
  const whole = (): FieldType => ({
    kind: sample.some(({ type, text }) => type === 'integer' && !Number.isSafeInteger(Number(text)))
      ? 'bigint'
      : 'integer',
  });
  const flag = booleanType(evidence);
  if (flag) return flag;
  if (/date|timestamp/.test(declared)) return momentType(evidence);
  if (/^time\b/.test(declared))
    return allLike(/^\d\d:\d\d:\d\d$/) ? { kind: 'time' } : textual(evidence, undefined);
  if (/^(uuid|guid|uniqueidentifier)$/.test(declared))
    return allLike(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/)
      ? { kind: 'uuid' }
      : textual(evidence, undefined);
  if (/^jsonb?$/.test(declared))
    return { kind: sample.some(({ type }) => type === 'blob') ? 'unknown' : 'json' };
  if (/\b(tiny|small|medium|big)?(int(eger|\d)?|serial)\b|^year$/.test(declared)) return whole();
  if (/char|clob|text|^string$/.test(declared)) return textual(evidence, size || undefined);
  if (/real|floa|doub/.test(declared)) return { kind: 'float' };
  if (/^(numeric|decimal|number|money|currency)/.test(declared))
    return {
      kind: 'decimal',
      options: size && (scale ?? 0) <= size ? { precision: size, scale } : {},
    };
  if (/blob|binary|bytea/.test(declared))
    return sample.length > 0 && all('text') ? textual(evidence, undefined) : { kind: 'binary' };
  if (declared !== '' && declared !== 'num') return { kind: 'unknown' };
  if (sample.length === 0 || all('text') || all('blob')) return textual(evidence, undefined);
  return all('integer') ? whole() : { kind: all('integer', 'real') ? 'float' : 'unknown' };
}
