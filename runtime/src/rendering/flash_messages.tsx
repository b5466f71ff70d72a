import type { ComponentChildren, VNode } from 'preact';
import { translateRich } from '../kernel/language/messages.ts';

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
  /** A button shown in place of the link, which posts to its `href`. Use it for Undo. */
  button?: FlashLink | undefined;
}

/** A button's form needs the CSRF token, which the layout knows nothing of. */
const tokens = new WeakMap<FlashLink, Record<string, string>>();

/** Gives the button's form these hidden fields. */
export function postWith(button: FlashLink, fields: Record<string, string>): void {
  tokens.set(button, fields);
}

function NoticeWithButton({ notice, button }: { notice: string; button: FlashLink }): VNode {
  return (
    <form method="post" action={button.href} class="flash notice actions">
      <span role="status">{notice}</span>
      {Object.entries(tokens.get(button) ?? {}).map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      <button type="submit" class="button">
        {button.text}
      </button>
    </form>
  );
}

function withLink(notice: string, { href, text }: FlashLink): ComponentChildren {
  const link = <a href={href}>{text}</a>;
  return /[.:!?。]$/.test(notice)
    ? [notice, ' ', link]
    : translateRich('{field}: {value}', { field: notice, value: link });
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
export function FlashMessages({ flash }: { flash: Flash }): VNode {
  const { notice, alert, link, button } = flash;
  return (
    <>
      {notice && button && <NoticeWithButton notice={notice} button={button} />}
      {notice && !button && (
        <p class="flash notice" role="status">
          {link ? withLink(notice, link) : notice}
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
