import { ManifestGenerator } from '../core/generator.ts';
import type { Layout } from '../core/layout.ts';
import { webLayout } from '../web/layout.ts';

/** The base of a generator that works in a railsish app. Override `layout` for another kind of project. */
export class Generator extends ManifestGenerator {
  readonly layout: Layout = webLayout;
}

/** For the commands, such as destroy, that work in a project of any kind. */
export const anyLayout: Layout = { description: 'a railsish app', creator: 'app' };
