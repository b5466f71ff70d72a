import type { Manifest } from '../../core/actions/manifest.ts';
import type { Import } from '../../core/syntax/imports.ts';

const LAYOUT = 'app/views/layouts/application.tsx';

/** Adds an element to the layout's `<nav>`. A layout without one is the user's choice, and no error. */
export function addToNavigation(m: Manifest, code: string, imports: Import[]): void {
  m.insert(LAYOUT, { element: 'nav' }, code, {
    imports,
    optional: true,
    sorted: true,
  });
}

/** Points the layout's link to one path at another. */
export function moveInNavigation(m: Manifest, from: string, to: string): void {
  m.rewrite(
    LAYOUT,
    { element: 'nav' },
    ({ code }) => code.replace(`<NavLink href="${from}"`, `<NavLink href="${to}"`),
    { optional: true },
  );
}

/** Adds a link beside those of the user who is logged in. `file` is basic-auth's nav.tsx. */
export function addToAccountLinks(
  m: Manifest,
  file: string,
  code: string,
  imports: Import[],
): void {
  m.insert(file, { element: 'Form' }, code, { imports, optional: true, sorted: true });
}
