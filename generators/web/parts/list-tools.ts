import type { Manifest } from '../../core/actions/manifest.ts';
import type { Import } from '../../core/syntax/imports.ts';

export type ListTool = 'csv' | 'bulk' | 'summary';

/** Brings a part of the runtime that adds to a scaffold's list, and gives its macro. */
export function bringListTool(m: Manifest, name: ListTool): Import {
  m.runtime(`app:${name}`);
  if (name === 'csv') m.packages({ 'csv-parse': '^7.0.3', 'csv-stringify': '^6.9.0' });
  return { name, from: `#railsish/${name}` };
}
