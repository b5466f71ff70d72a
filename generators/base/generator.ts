import type { Layout } from '../core/actions/layout.ts';
import { webLayout } from '../layout/web.ts';
import { ManifestGenerator } from './manifest-generator.ts';

/** The base of a generator that works in a railsish app. Override `layout` for another kind of project. */
export class Generator extends ManifestGenerator {
  readonly layout: Layout = webLayout;
}

/** For the commands, such as destroy, that work in a project of any kind. */
export const anyLayout: Layout = { description: 'a railsish app', creator: 'app' };
