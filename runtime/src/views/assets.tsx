import { randomBytes } from 'node:crypto';
import { type ComponentChild, type ComponentType, h, type VNode } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { ISLAND_TAG, IslandRoot } from '../assets/browser/island_root.ts';
import { ASSETS_FOLDER, ISLANDS_FOLDER, islandBundle } from '../assets/entries.ts';
import { sourceOf } from '../assets/islands.ts';
import { bundles } from '../assets/manifest.ts';
import { type PlainData, propsAsJson } from '../assets/props.ts';
import { SetupError } from '../kernel/settings.ts';
import { markup } from '../rendering/markup.ts';
import { currentPage } from '../rendering/render.tsx';

/**
 * The `<link>` and `<script>` tags for an entry point in `app/assets/`. Put it in the layout's
 * `<head>`. With `name="admin"` it links `admin.css`, `admin.ts` or both, and throws if neither
 * exists. In production, the URLs are those of the built files, with a hash in their names.
 *
 * @example
 * ```tsx
 * function Head({ title }: { title: string }) {
 *   return (
 *     <head>
 *       <title>{title}</title>
 *       <Assets name="application" />
 *     </head>
 *   );
 * }
 * ```
 */
export function Assets({ name }: { name: string }): VNode {
  const bundle = bundles().get(name);
  if (!bundle)
    throw new SetupError(
      `There is no ${ASSETS_FOLDER}/${name}.css or ${ASSETS_FOLDER}/${name}.ts. <Assets name="…" /> takes the name of a file directly in that folder, without its extension. In production, build again after adding one.`,
    );
  const { stylesheets, preloads, scripts } = bundle;
  return markup`${[
    stylesheets.map((url) => markup`<link rel="stylesheet" href="${url}"/>`),
    preloads.map((url) => markup`<link rel="modulepreload" href="${url}"/>`),
    scripts.map((url) => markup`<script type="module" src="${url}"></script>`),
  ]}`;
}

/** `Given` is what the view passes, which may be more than `Props` asks for: a whole record for `{ title: string }`. */
type IslandProps<Props, Given> = {
  /** A component that a file in `app/islands/` exports. */
  component: ComponentType<Props>;
  /**
   * Its props: strings, finite numbers, booleans, `null`, and arrays and plain objects of those.
   */
  props?: Given & PlainData<Given> & Record<Exclude<keyof Given, keyof Props>, never>;
} & (Record<never, never> extends Props ? unknown : { props: unknown });

/**
 * Renders a component from `app/islands/` on the server, and hydrates it in the browser, so that
 * its state and event handlers work. The page loads the island's script automatically.
 *
 * The props are written into the page as JSON, where any visitor can read them. Pass the values
 * that the browser needs; a record, a `Date` or a function is an error.
 *
 * @example
 * ```tsx
 * // In app/islands/like_button.tsx
 * export function LikeButton({ postId }: { postId: number }) {
 *   const like = () => fetch(`/posts/${postId}/like`, { method: 'PUT' });
 *   return <button type="button" onClick={like}>Like</button>;
 * }
 *
 * // In a view
 * function ShowView({ post }: { post: Post }) {
 *   return <Island component={LikeButton} props={{ postId: post.id }} />;
 * }
 * ```
 */
export function Island<Props extends object, Given extends Props = Props>(
  island: IslandProps<Props, Given>,
): ComponentChild;
export function Island({
  component,
  props = {},
}: {
  component: ComponentType;
  props?: object;
}): ComponentChild {
  const source = sourceOf(component);
  if (!source)
    throw new SetupError(
      `<Island> was given ${component?.name || 'a component'}, which no file in ${ISLANDS_FOLDER}/ exports. Move it there, and export it.`,
    );
  const { name, exported } = source;
  const json = propsAsJson(name, props);
  // Random, since a page may be put together from several renderings.
  const idPrefix = `i${randomBytes(4).toString('hex')}`;
  currentPage().head.set(islandBundle(name), <Assets name={islandBundle(name)} />);
  // As a tree of its own, because the browser has none of the page's contexts either.
  const html = renderToString(h(IslandRoot, { component, json, idPrefix }));
  return h(ISLAND_TAG, {
    name,
    export: exported,
    props: json,
    ids: idPrefix,
    dangerouslySetInnerHTML: { __html: html },
  });
}
