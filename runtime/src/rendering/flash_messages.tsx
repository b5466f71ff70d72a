import type { VNode } from 'preact';

export interface FlashLink {
  text: string;
  /** A path in this app. */
  href: string;
}

export interface Flash {
  notice?: string;
  alert?: string;
  /** Follows the notice, unless it leads to the page that shows it. */
  link?: FlashLink | undefined;
}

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
