import type { z } from 'zod';
import { translatable, translate, translateLabel } from '../kernel/language/messages.ts';
import { Errors, ValidationError } from '../model/errors.ts';
import { withPlainNumbers } from '../model/fields/local_input.ts';

const TYPES: Record<string, string> = {
  string: translatable('must be text'),
  int: translatable('must be a whole number'),
  number: translatable('must be a number'),
  date: translatable('must be a date'),
  boolean: translatable('must be true or false'),
  array: translatable('must be a list'),
  object: translatable('must be an object'),
};

function lowerBound(limit: number | bigint, origin: string, inclusive?: boolean): string {
  const count = Number(limit) + (inclusive ? 0 : 1);
  if (origin === 'string')
    return translate('must have at least {count, plural, one {# character} other {# characters}}', {
      count,
    });
  if (origin === 'array')
    return translate('must have at least {count, plural, one {# item} other {# items}}', { count });
  return inclusive
    ? translate('must be at least {limit}', { limit })
    : translate('must be more than {limit}', { limit });
}

function upperBound(limit: number | bigint, origin: string, inclusive?: boolean): string {
  const count = Number(limit) - (inclusive ? 0 : 1);
  if (origin === 'string')
    return translate('must have at most {count, plural, one {# character} other {# characters}}', {
      count,
    });
  if (origin === 'array')
    return translate('must have at most {count, plural, one {# item} other {# items}}', { count });
  return inclusive
    ? translate('must be at most {limit}', { limit })
    : translate('must be less than {limit}', { limit });
}

/** In the words of a model's errors, and never with the value, which may be a password. */
function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return translate('is missing');
  switch (issue.code) {
    case 'invalid_type':
      return translateLabel(TYPES[issue.expected] ?? `must be a ${issue.expected}`);
    case 'too_small':
      return lowerBound(issue.minimum, issue.origin, issue.inclusive);
    case 'too_big':
      return upperBound(issue.maximum, issue.origin, issue.inclusive);
    case 'invalid_value':
      return translate('must be one of: {values}', { values: issue.values.join(', ') });
    case 'invalid_format':
      return /^(regex|\w+_with|includes)$/.test(issue.format)
        ? undefined
        : translate('is not a valid {format}', { format: issue.format });
    default:
      return undefined;
  }
}

/** Throws a ValidationError that has each problem under its parameter's path, such as `user.email`. */
export function parseInput<T>(schema: z.ZodType<T>, input: unknown): T {
  const ours = new Set<string | undefined>();
  const result = schema.safeParse(withPlainNumbers(input), {
    error(issue) {
      ours.add(wording(issue));
      return wording(issue);
    },
  });
  if (result.success) return result.data;
  const errors = new Errors();
  for (const issue of result.error.issues) {
    const { path, message } = issue;
    if (issue.code === 'unrecognized_keys')
      for (const key of issue.keys.slice(0, 20))
        errors.add([...path, key].join('.'), translate('is not allowed'));
    else
      errors.add(
        path.join('.') || 'base',
        ours.has(message)
          ? message
          : translate('is not valid: {reason}', { reason: translateLabel(message) }),
      );
  }
  throw new ValidationError(errors);
}
