import type { NamedGenerator } from '../base/named-generator.ts';
import { flag } from '../core/words/flags.ts';
import { modelFlags } from '../web/model-names.ts';

export function scaffoldFlags() {
  return {
    parent: flag.text('MODEL', 'Nest it under this model, and add the reference'),
    search: flag.list('FIELD,…', 'The fields to search, in place of every string and text'),
    perPage: flag.count('Records on a page, in place of 10 (50 under a parent)', 10_000),
    ...modelFlags(),
  };
}

export type Scaffolder = NamedGenerator & { flags: ReturnType<typeof scaffoldFlags> };
