// In a layer, so that any rule of the app's overrides these. The variables are those of the generated stylesheet.
const STYLES = `@layer railsish {
.picker { display: grid; gap: 0.375rem; min-width: 0 }
.picker-box { position: relative; display: flex; gap: 0.5rem }
.picker-box > input { flex: 1; text-overflow: ellipsis }
.picker-list {
  position: absolute; inset: 100% 0 auto; z-index: 10; max-height: 17rem; margin: 0.25rem 0 0; padding: 0.25rem;
  overflow-y: auto; list-style: none; overflow-wrap: anywhere;
}
.picker-list, .sending:not(:empty) {
  border: 1px solid var(--field-line, GrayText); border-radius: var(--radius, 0.5rem);
  background: var(--surface, Canvas); color: var(--text, CanvasText); box-shadow: 0 4px 16px rgb(0 0 0 / 0.2);
}
.picker-list[data-note]::after { content: attr(data-note) / ""; display: block; padding: 0.375rem 0.625rem; color: var(--muted, currentColor); font-size: 0.875rem }
.picker-list > li { padding: 0.375rem 0.625rem; border-radius: 0.25rem; cursor: pointer }
.picker-list > li > small { display: block; color: var(--muted, currentColor) }
.picker-list > li:hover { background: var(--subtle, rgb(128 128 128 / 0.15)) }
.picker-list > li[aria-selected="true"] {
  background: var(--accent-wash, rgb(128 128 128 / 0.25)); outline: 2px solid var(--accent, Highlight); outline-offset: -2px;
}
.picker-hidden { display: none !important }
.sending { position: fixed; inset: auto 1rem 1rem; z-index: 20; width: fit-content; margin: 0 auto }
.sending:not(:empty) { display: flex; flex-wrap: wrap; align-items: center; gap: 0.5rem 1rem; padding: 0.75rem 1rem }
.sending > progress { width: 5rem; accent-color: var(--accent, auto) }
[data-sending] { opacity: 0.6; cursor: progress !important }
}`;

/** The Content-Security-Policy blocks a style element, but not a stylesheet that a script constructs. */
export function addStyles(): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLES);
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}
