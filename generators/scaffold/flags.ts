import type { NamedGenerator } from '../base/named-generator.ts';
import { flag } from '../core/words/flags.ts';
import { ACCESSES } from '../web/access/flags.ts';
import { modelFlags } from '../web/models/model-names.ts';

export function scaffoldFlags() {
  return {
    parent: flag.text('MODEL', 'Nest it under this model, and add the reference'),
    access: flag.optionalChoice(
      ACCESSES,
      'Who may use it. Without this it is public, or as its parent is',
    ),
    api: flag.boolean('Serve only JSON, under /api'),
    csv: flag.boolean('Export the list as CSV, and import such files'),
    bulk: flag.boolean('Act on the ticked rows, or on all that match'),
    filters: flag.list('FIELD,…', 'The fields to filter by, in place of all'),
    columns: flag.list('FIELD,…', "The list's columns, in place of all or a few"),
    search: flag.list('FIELD,…', 'The fields to search, in place of every string and text'),
    perPage: flag.count('Records on a page, in place of 10 (50 under a parent)', 10_000),
    ...modelFlags(),
  };
}

export type Scaffolder = NamedGenerator & { flags: ReturnType<typeof scaffoldFlags> };
