// What an optional part builds on, imported as '#railsish/extend'. docs/extending.md explains each entry.
import './kernel/single_copy.ts';

export type { Row } from './database/rows.ts';
