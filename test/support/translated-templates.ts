// What the templates become in an app with locales.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { withMessages } from '../../generators/web/translating/messages.ts';

const TEMPLATES = join(import.meta.dirname, '../../templates');

/** Each template that is copied as it is, with its path in an app. */
export function plainTemplates() {
  return readdirSync(TEMPLATES, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.tsx?$/.test(entry.name))
    .map((entry) => {
      const file = join(entry.parentPath, entry.name);
      const path = relative(TEMPLATES, file)
        .replaceAll('\\', '/')
        .replace(/^[^/]+\//, '');
      const source = readFileSync(file, 'utf8');
      return { path, source, wrapped: withMessages(source, path) };
    });
}
