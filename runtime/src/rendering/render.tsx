import type { ComponentChildren, FunctionComponent, VNode } from 'preact';
import { jsxTemplate } from 'preact/jsx-runtime';
import { renderToString } from 'preact-render-to-string';
import { enhancementsUrl } from '../assets/manifest.ts';
import { scriptTexts } from '../assets/script_texts.ts';
import { currentLocale, hasLanguages, textDirection } from '../kernel/language/languages.ts';
import { type Scope, scope, within } from '../kernel/scope.ts';
import { settings } from '../kernel/settings.ts';
import { type Flash, FlashMessages } from './flash_messages.tsx';
import { findViewOf } from './lookup.ts';

/**
 * The props of a layout, the component that wraps each view in an HTML document. A layout is the
 * default export of a file in `app/views/layouts/`.
 *
 * @example
 * ```tsx
 * export default function ApplicationLayout({ title, flash, children }: LayoutProps) {
 *   return (
 *     <html lang="en">
 *       <head>
 *         <title>{title}</title>
 *         <Assets name="application" />
 *       </head>
 *       <body>
 *         <FlashMessages flash={flash} />
 *         {children}
 *       </body>
 *     </html>
 *   );
 * }
 * ```
 */
export interface LayoutProps {
  /** The app's name, from `config/application.ts`. */
  appName: string;
  /** The title of the view's `PageHeader`, followed by the app's name. */
  title: string;
  /** The messages to pass to `FlashMessages`. */
  flash: Flash;
  /** The rendered view. */
  children: ComponentChildren;
}

export type Layout = FunctionComponent<LayoutProps>;

/** What a view tells the renderer and its layout. */
class Page {
  title: string | undefined;
  /** Whether the view is embedded in another page, which supplies the heading and the links. */
  isPart = false;
  /** What a component wants shown in place of the whole view, as the Destroy button does its confirmation. */
  replacement: VNode | undefined;
  /** The fields whose errors stand beside their inputs. */
  readonly explained = new Set<string>();
  /**
   * Renders a row's checkbox. It is `false` if the list has none, and `undefined` until that is
   * known.
   */
  selector: { bivariant(record: object): ComponentChildren }['bivariant'] | false | undefined;
  /** Tags that components need in the page's head, whatever its layout. Each key is there once. */
  readonly head = new Map<string, VNode>();
  /** What to send in place of the page, when a script has asked one of its components for data. */
  data: string | undefined;
  readonly loaded = new Map<string, { value?: unknown }>();
  readonly waiting: (() => Promise<void>)[] = [];
}

/** Rendering is synchronous, so only one page is being rendered at any moment. */
let rendering = new Page();

export function currentPage(): Page {
  return rendering;
}

/**
 * Loads data from inside a component. Components cannot `await`, so the first call returns
 * `undefined`. The runtime then runs `load`, and renders the view again before it sends anything;
 * this time the call returns the data.
 *
 * `load` runs once for each `key` on a page, so put everything that the data depends on into the
 * key. It works in views, but not in layouts or islands.
 *
 * @example
 * ```tsx
 * function CommentCount({ post }: { post: Post }) {
 *   const count = useLoaded(`comment count ${post.id}`, () => Comment.where({ post }).count());
 *   return count === undefined ? null : <p>{count} comments</p>;
 * }
 * ```
 */
export function useLoaded<T>(key: string, load: () => Promise<T>): T | undefined;
export function useLoaded(key: string, load: () => Promise<unknown>): unknown {
  const page = currentPage();
  if (!page.loaded.has(key)) {
    page.loaded.set(key, {});
    page.waiting.push(async () => void page.loaded.set(key, { value: await load() }));
  }
  return page.loaded.get(key)?.value;
}

/** Most views ask for no data, and are done at once. */
function renderView(view: VNode, page: Page): string | Promise<string> {
  rendering = page;
  const html = renderToString(view);
  const { replacement } = page;
  if (replacement) return renderView(replacement, Object.assign(page, new Page()));
  return page.waiting.length === 0 ? html : renderLoaded(view, page);
}

async function renderLoaded(view: VNode, page: Page): Promise<string> {
  for (const load of page.waiting.splice(0)) await load();
  return renderView(view, page);
}

/** HTML that has no head gets the tags at its end. */
function withHeadTags(html: string, { head }: Page): string {
  if (head.size === 0) return html;
  const tags = [...head.values()].map((tag) => renderToString(tag)).join('');
  const end = html.indexOf('</head>');
  return end < 0 ? html + tags : html.slice(0, end) + tags + html.slice(end);
}

/** A document with a form also gets the runtime's script. */
function finished(html: string, page: Page): string {
  const url = html.includes('<form') && html.includes('</head>') && enhancementsUrl();
  if (url) page.head.set(url, <script type="module" src={url} data-texts={scriptTexts()} />);
  return withHeadTags(html, page);
}

/** Renders a view that will be embedded in another page. */
export async function renderPart(view: VNode): Promise<string> {
  const page = Object.assign(new Page(), { isPart: true });
  return withHeadTags(await renderView(view, page), page);
}

export function PlainLayout({ title, flash, children }: LayoutProps): VNode {
  return (
    <html lang={currentLocale()} dir={hasLanguages() ? textDirection() : undefined}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{title}</title>
        <link rel="stylesheet" href="/application.css" />
      </head>
      <body>
        <main>
          <FlashMessages flash={flash} />
          {children}
        </main>
      </body>
    </html>
  );
}

function layoutNames(folders: string[]): string[] {
  return [...folders, 'application'].map((folder) => `layouts/${folder}`);
}

interface Framing {
  /** The controller's class, whose name picks the layout if none is given. */
  owner: object;
  layout: Layout | false | undefined;
  takeFlash(): Flash;
}

export async function renderPage(
  view: VNode,
  asked: Scope,
  { owner, layout, takeFlash }: Framing,
): Promise<string> {
  // The view goes first, so that the layout knows the title it chose.
  const page = new Page();
  const rendered =
    asked === scope()
      ? renderView(view, page)
      : within(
          {
            actingAs: asked.actingAs,
            unrestricted: asked.unrestricted,
            lifted: asked.lifted,
            context: asked.context,
          },
          () => renderView(view, page),
        );
  const content = typeof rendered === 'string' ? rendered : await rendered;
  if (page.data !== undefined) return page.data;
  if (layout === false) return finished(content, page);

  const Frame =
    layout ?? (await findViewOf<LayoutProps>(owner, 'layout', layoutNames)) ?? PlainLayout;
  const title = page.title ? `${page.title} · ${settings.name}` : settings.name;
  const flash = takeFlash();
  rendering = page;
  const html = renderToString(
    <Frame appName={settings.name} title={title} flash={flash}>
      {jsxTemplate([content])}
    </Frame>,
  );
  return `<!doctype html>${finished(html, page)}`;
}
