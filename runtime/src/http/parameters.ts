import type { z } from 'zod';
import { Errors, ValidationError } from '../model/errors.ts';

const TYPES: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
};

function bound(word: string, limit: unknown, origin: string): string {
  const unit = { string: 'character', array: 'item' }[origin];
  return unit
    ? `must have ${word} ${limit} ${unit}${limit === 1 ? '' : 's'}`
    : `must be ${word} ${limit}`;
}

/** In the words of a model's errors, and never with the value, which may be a password. */
function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return 'is missing';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPES[issue.expected] ?? `a ${issue.expected}`}`;
    case 'too_small':
      return bound(issue.inclusive ? 'at least' : 'more than', issue.minimum, issue.origin);
    case 'too_big':
      return bound(issue.inclusive ? 'at most' : 'less than', issue.maximum, issue.origin);
    case 'invalid_value':
      return `must be one of: ${issue.values.join(', ')}`;
    case 'invalid_format':
      return /^(regex|\w+_with|includes)$/.test(issue.format)
        ? undefined
        : `is not a valid ${issue.format}`;
    default:
      return undefined;
  }
}

/** Throws a ValidationError that has each problem under its parameter's path, such as `user.email`. */
export function parseInput<T>(schema: z.ZodType<T>, input: unknown): T {
  const ours = new Set<string | undefined>();
  const result = schema.safeParse(input, {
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
        errors.add([...path, key].join('.'), 'is not allowed');
    else
      errors.add(
        path.join('.') || 'base',
        ours.has(message) ? message : `is not valid: ${message}`,
      );
  }
  throw new ValidationError(errors);
}
