import type { VNode } from 'preact';

/** A link in a flash message. */
export interface FlashLink {
  /** The link's text. */
  text: string;
  /** A path in this app. */
  href: string;
}

/** Messages that are shown once, at the top of a page. */
export interface Flash {
  /** A message that reports success. */
  notice?: string;
  /** A message that reports a problem. */
  alert?: string;
  /** A link shown after the notice, unless it leads to the page that shows it. See `linkTo`. */
  link?: FlashLink | undefined;
}

/**
 * Shows the flash messages of a redirect or of `this.flash`. Put it in the layout, and pass it the
 * layout's `flash` prop.
 *
 * @example
 * ```tsx
 * function Main({ flash, children }: LayoutProps) {
 *   return (
 *     <main>
 *       <FlashMessages flash={flash} />
 *       {children}
 *     </main>
 *   );
 * }
 * ```
 */
export function FlashMessages({ flash: { notice, alert, link } }: { flash: Flash }): VNode {
  return (
    <>
      {notice && (
        <p class="flash notice" role="status">
          {notice}
          {link && (
            <>
              {/[.:!?]$/.test(notice) ? ' ' : ': '}
              <a href={link.href}>{link.text}</a>
            </>
          )}
        </p>
      )}
      {alert && (
        <p class="flash alert" role="alert">
          {alert}
        </p>
      )}
    </>
  );
}
