import { Assets, FlashMessages, type LayoutProps, NavLink } from '#railsish';

export default function ApplicationLayout({ appName, title, flash, children }: LayoutProps) {
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{title}</title>
        <link rel="icon" href="/icon.svg" />
        <Assets name="application" />
      </head>
      <body>
        <header class="site-header">
          <a class="brand" href="/">
            {appName}
          </a>
          <details class="menu">
            <summary class="button">Menu</summary>
          </details>
          <nav aria-label="Main">
            <NavLink href="/">Home</NavLink>
          </nav>
        </header>
        <main>
          <FlashMessages flash={flash} />
          {children}
        </main>
      </body>
    </html>
  );
}
