import type { z } from 'zod';
import { formatNumber, PLAIN } from '../../kernel/language/formats.ts';
import { currentLocale } from '../../kernel/language/languages.ts';
import { translate } from '../../kernel/language/messages.ts';

function tooSmall({
  origin,
  minimum,
  inclusive,
}: z.core.$ZodRawIssue<z.core.$ZodIssueTooSmall>): string {
  if (origin === 'string')
    return translate('is too short (at least {count} characters)', { count: Number(minimum) });
  const limit = formatNumber(minimum);
  return inclusive
    ? translate('must be at least {limit}', { limit })
    : translate('must be more than {limit}', { limit });
}

function tooBig({
  origin,
  maximum,
  inclusive,
}: z.core.$ZodRawIssue<z.core.$ZodIssueTooBig>): string {
  if (origin === 'string')
    return translate('is too long (at most {count} characters)', { count: Number(maximum) });
  const limit = formatNumber(maximum);
  return inclusive
    ? translate('must be at most {limit}', { limit })
    : translate('must be less than {limit}', { limit });
}

function wording(issue: z.core.$ZodRawIssue): string {
  if (issue.code === 'too_small' && issue.origin !== 'date') return tooSmall(issue);
  if (issue.code === 'too_big' && issue.origin !== 'date') return tooBig(issue);
  if (issue.code === 'invalid_value')
    return translate('must be one of: {values}', { values: issue.values.join(', ') });
  if (issue.code === 'invalid_format' && issue.format === 'email')
    return translate('is not a valid email address');
  if (issue.code === 'invalid_type' && issue.expected === 'number')
    return translate('is not a number');
  if (issue.code === 'invalid_type' && issue.expected === 'int')
    return translate('must be a whole number');
  return translate('is invalid');
}

const TRANSLATED = { error: wording };

/** For a check that has no message of its own. English keeps Zod's words, and other languages get ours. */
export function zodWording(): typeof TRANSLATED | undefined {
  const locale = currentLocale();
  return locale === PLAIN || locale.startsWith('en-') ? undefined : TRANSLATED;
}
