import type { NamedGenerator } from '../base/named-generator.ts';
import { flag } from '../core/words/flags.ts';
import { ACCESSES } from '../web/access/flags.ts';
import { dependentFlag } from '../web/fields/inverses.ts';
import { modelFlags } from '../web/models/model-names.ts';

export function scaffoldFlags() {
  return {
    parent: flag.text('MODEL', 'Nest the pages under this model, and add a reference to it'),
    inside: flag.text(
      'MODEL',
      "Edit the records as rows on this model's form, with no pages of their own",
    ),
    access: flag.optionalChoice(
      ACCESSES,
      'Who has access (default: the same as the parent, or public)',
    ),
    api: flag.boolean('Serve only JSON, under /api'),
    csv: flag.boolean('Add CSV export and import'),
    bulk: flag.boolean('Add bulk actions for the selected or all matching records'),
    summary: flag.boolean('Add a page that groups the list, with counts, sums and a chart'),
    filters: flag.list('FIELD,…', 'Fields that the list can be filtered by (default: all)'),
    columns: flag.list(
      'FIELD,…',
      'Fields that the list shows (default: all, or six for a large model)',
    ),
    search: flag.list('FIELD,…', 'Fields to search (default: all string and text fields)'),
    perPage: flag.count('Records per page (default: 10, or 50 with --parent)', 10_000),
    dependent: dependentFlag(),
    ...modelFlags(),
  };
}

export type Scaffolder = NamedGenerator & { flags: ReturnType<typeof scaffoldFlags> };
