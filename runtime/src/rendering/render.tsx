import type { ComponentChildren, FunctionComponent, VNode } from 'preact';
import { jsxTemplate } from 'preact/jsx-runtime';
import { renderToString } from 'preact-render-to-string';
import { enhancementsUrl } from '../assets/manifest.ts';
import { type Scope, scope, within } from '../kernel/scope.ts';
import { settings } from '../kernel/settings.ts';
import { type Flash, FlashMessages } from './flash_messages.tsx';
import { findViewOf } from './lookup.ts';

export interface LayoutProps {
  appName: string;
  /** What the view's `<PageHeader>` said, followed by the app's name. */
  title: string;
  flash: Flash;
  children: ComponentChildren;
}

export type Layout = FunctionComponent<LayoutProps>;

/** What a view tells the renderer and its layout. */
class Page {
  title: string | undefined;
  /** It stands inside another page, which has the heading and the links. */
  isPart = false;
  /** What a component wants shown in place of the whole view, as the Destroy button does its confirmation. */
  replacement: VNode | undefined;
  /** The fields whose errors stand beside their inputs. */
  readonly explained = new Set<string>();
  /** What draws the box that ticks a row, once that has been looked for. */
  selector: { bivariant(record: object): ComponentChildren }['bivariant'] | false | undefined;
  /** Tags that components need in the page's head, whatever its layout. Each key is there once. */
  readonly head = new Map<string, VNode>();
  /** What to send in place of the page, when a script has asked one of its components for data. */
  data: string | undefined;
  readonly loaded = new Map<string, { value?: unknown }>();
  readonly waiting: (() => Promise<void>)[] = [];
}

/** Rendering never waits, so one page is being rendered at a time. */
let rendering = new Page();

export function currentPage(): Page {
  return rendering;
}

/** Data for a component. Views cannot wait, so it is undefined at first, and the view is rendered again once it is there. */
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
  if (url) page.head.set(url, <script type="module" src={url} />);
  return withHeadTags(html, page);
}

/** A view, for a place inside another. */
export async function renderPart(view: VNode): Promise<string> {
  const page = Object.assign(new Page(), { isPart: true });
  return withHeadTags(await renderView(view, page), page);
}

export function PlainLayout({ title, flash, children }: LayoutProps): VNode {
  return (
    <html lang="en">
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
