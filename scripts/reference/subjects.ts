// Which page an export is on. The main entry is split by subject, and every other entry has one page.
import type { Entry, PublicExport } from './entries.ts';

export interface Subject {
  file: string;
  title: string;
  entry: Entry;
  exports: PublicExport[];
}

/** An export of `#railsish` is on the first page that matches the path of its declaration. */
const MAIN_PAGES: readonly (readonly [file: string, title: string, path: RegExp])[] = [
  [
    'translation',
    'Translation',
    /^(kernel\/language|model\/names|database\/reader_locales|views\/languages)/,
  ],
  ['fields', 'Fields and associations', /^(model\/(fields|relations)|storage)\//],
  ['database', 'Transactions, migrations and SQL', /^(database\/|model\/typed_db|kysely$)/],
  ['models', 'Models and queries', /^(model\/|kernel\/not_found)/],
  ['controllers', 'Controllers and routes', /^(http|server|lists)\//],
  ['scaffolds', 'Scaffolds', /^scaffold\//],
  ['views', 'Views and forms', /^(views|rendering|assets)\//],
  ['mail', 'Mail', /^mail\//],
  ['application', 'Configuration, users and helpers', /^/],
];

const TITLES: Record<string, string> = {
  '#railsish/extend': 'Extending the runtime',
  '#railsish/testing': 'Testing an app',
  '#railsish/api': 'JSON APIs',
  '#railsish/bulk': 'Bulk actions',
  '#railsish/csv': 'CSV import and export',
  '#railsish/history': 'History',
  '#railsish/jobs': 'Background jobs',
  '#railsish/sample': 'Sample data',
  '#railsish/locales': 'Locales',
  '#railsish/summary': 'Summary pages',
  '#railsish/trash': 'The trash',
  'generator-railsish': 'Writing generators',
  'generator-railsish/testing': 'Testing generators',
};

function mainPageOf({ declaration }: PublicExport): string | undefined {
  const path = declaration.library ?? declaration.module.path.replace('runtime/src/', '');
  return MAIN_PAGES.find(([, , pattern]) => pattern.test(path))?.[0];
}

export function subjectsOf(entry: Entry): Subject[] {
  const { specifier } = entry;
  const exports = entry.exports.toSorted((a, b) => a.name.localeCompare(b.name, 'en'));
  if (specifier === '#railsish')
    return MAIN_PAGES.map(([name, title]) => ({
      file: `${name}.md`,
      title,
      entry,
      exports: exports.filter((one) => mainPageOf(one) === name),
    }));
  const name = specifier.replace('#railsish/', '').replace('generator-railsish', 'generators');
  const title = TITLES[specifier] ?? specifier;
  return [{ file: `${name.replaceAll('/', '-')}.md`, title, entry, exports }];
}
