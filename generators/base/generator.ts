import type { Layout } from '../core/actions/layout.ts';
import { webLayout } from '../layout/web.ts';
import { ManifestGenerator } from './manifest-generator.ts';

/**
 * The base class of a generator that takes no NAME. Give it a `manifest` method that lists what to
 * create. Previews, conflict questions, `destroy` and `update` then work without further code.
 *
 * @example
 * ```ts
 * export default class RobotsGenerator extends Generator {
 *   override manifest(m: Manifest): void {
 *     m.file('robots.txt', 'public/robots.txt');
 *   }
 * }
 * ```
 */
export class Generator extends ManifestGenerator {
  /** The kind of project that the generator works in. The default is a railsish app. */
  readonly layout: Layout = webLayout;
}

/** For the commands, such as destroy, that work in a project of any kind. */
export const anyLayout: Layout = { description: 'a railsish app', creator: 'app' };
