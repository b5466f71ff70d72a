import { listModules, SetupError } from '../kernel/settings.ts';
import { definitionOf, isModelClass } from '../model/definition.ts';

function hasAttachments(value: unknown): boolean {
  return isModelClass(value) && definitionOf(value).attachments.length > 0;
}

/** Production has no defaults for where data and mail go: a container's own disk would lose them without a word. */
export function assertProductionSettings(models: Record<string, unknown>): void {
  const sendsMail = listModules('app/mailers').length > 0;
  const settings = [
    [
      'DATABASE_URL',
      true,
      'postgresql://user:password@host/name, or sqlite:storage/production.sqlite3',
    ],
    [
      'STORAGE_URL',
      Object.values(models).some(hasAttachments),
      's3://key:secret@bucket, or file:storage/uploads',
    ],
    ['APP_URL', sendsMail, 'https://example.com, for links in mail'],
    ['SMTP_URL', sendsMail, 'smtps://user:password@host'],
  ] as const;
  const missing = settings.filter(
    // Only the scheme: the address of a Unix socket is no URL to `URL`, and each part checks its own.
    ([name, isNeeded]) =>
      isNeeded &&
      !(name === 'APP_URL'
        ? URL.canParse(process.env[name] ?? '')
        : /^\w+:./.test(process.env[name] ?? '')),
  );
  if (missing.length === 0) return;
  throw new SetupError(
    `Production needs these settings, which are missing or not URLs:${missing.map(([name, , example]) => `\n  ${name}, such as ${example}`).join('')}`,
  );
}
