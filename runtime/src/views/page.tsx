import type { ComponentChildren, VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { ONCE_FIELD, TOKEN_FIELD } from '../http/guards/csrf_token.ts';
import { mayOpen, pathOfPage } from '../http/mounts.ts';
import { translate } from '../kernel/language/messages.ts';
import { localPath } from '../kernel/text/urls.ts';
import type { AnyModel } from '../model/model.ts';
import { markup } from '../rendering/markup.ts';
import { currentPage } from '../rendering/render.tsx';
import { RecordLink } from './values.tsx';

/**
 * The page's `<h1>`. It also sets the `title` that the layout receives. It renders nothing when the
 * view is embedded in another page by `Children`.
 *
 * @example
 * ```tsx
 * function ListView() {
 *   return (
 *     <PageHeader title="Posts">
 *       <a class="button primary" href="/posts/new">New post</a>
 *     </PageHeader>
 *   );
 * }
 * ```
 */
export function PageHeader({
  title,
  children,
}: {
  /** The text of the heading and of the browser's title. */
  title: string;
  /** Buttons or links to show beside the heading. */
  children?: ComponentChildren;
}): VNode | null {
  if (currentPage().isPart) return null;
  currentPage().title = title;
  const actions = children && markup`<div class="actions">${children}</div>`;
  return markup`<div class="page-header"><h1>${title}</h1>${actions}</div>`;
}

/**
 * A link for the site's navigation. It gets `aria-current="page"` while the visitor is on its page
 * or on one below it. It renders nothing if `mayOpen(href)` is false, so visitors do not see links
 * to pages that would reject them.
 *
 * @example
 * ```tsx
 * function Navigation() {
 *   return (
 *     <nav>
 *       <NavLink href="/posts">Posts</NavLink>
 *       <NavLink href="/admin/users">Users</NavLink>
 *     </nav>
 *   );
 * }
 * ```
 */
export function NavLink({
  href: given,
  children,
}: {
  /**
   * A path in the app. It can be a route with the parameter of a `tenancy`, such as
   * `/teams/:team_id/invoices`. The link is then shown only inside a tenant.
   */
  href: string;
  /** The link's text. */
  children: ComponentChildren;
}): VNode | null {
  const href = pathOfPage(given);
  if (href === undefined || !mayOpen(given)) return null;
  const { url } = currentController().request;
  const isCurrent =
    url.startsWith(href) && !href.includes('?') && ['', '/', '?'].includes(url.charAt(href.length));
  return isCurrent
    ? markup`<a class="nav-link" href="${href}" aria-current="page">${children}</a>`
    : markup`<a class="nav-link" href="${href}">${children}</a>`;
}

export interface FormProps {
  /** The path to post to. */
  action: string;
  /** Set it if the form has a file input. Each file arrives in `this.body` as an `UploadedFile`. */
  multipart?: boolean;
  /** The `id` attribute of the `<form>`. */
  id?: string;
  /** The `class` attribute of the `<form>`. `RecordForm` uses `form card`. */
  class?: string;
  /** The inputs and the submit button. */
  children: ComponentChildren;
}

/**
 * Renders the `<form>` of both `Form` and `RecordForm`.
 *
 * After Back or a reload, a browser fills the freshly fetched page with the values that the user
 * last saw, even in inputs that they never touched. Saving that form would undo other people's
 * changes. To prevent this, the record's version goes into what browsers use to recognize a form:
 * the names of its first two inputs in Chromium, and the form's own name in Firefox. Firefox
 * restores checkboxes by position, so the name also includes a digest of the `choices` that the
 * form offers.
 */
export function formOf(props: FormProps, record?: { version: string; choices: string }): VNode {
  const { action, multipart, id, class: className, children } = props;
  const controller = currentController();
  const ret = localPath(controller.param('ret'));
  const name = record && record.version + record.choices;
  const attributes = [
    id && markup` id="${id}"`,
    className && markup` class="${className}"`,
    multipart && markup` enctype="multipart/form-data"`,
    name && markup` name="form-${name}"`,
  ];
  const inputs = [
    markup`<input type="hidden" name="${TOKEN_FIELD}" value="${controller.csrfToken}"/>`,
    record?.version && markup`<input type="hidden" name="_at_${record.version}" disabled/>`,
    markup`<input type="hidden" name="${ONCE_FIELD}" value="1"/>`,
    ret && markup`<input type="hidden" name="ret" value="${ret}"/>`,
  ];
  return markup`<form method="post" action="${action}"${attributes}>${inputs}${children}</form>`;
}

/**
 * A POST form that does not edit a record, such as a login form or a single button. Write the
 * inputs and the submit button yourself, and read the values in the action with `this.param` or
 * `this.parseParams`. For a record, use `RecordForm`. For a GET form, use a plain `<form>`.
 *
 * It adds the CSRF token, without which the server answers 403, and passes on the request's `ret`
 * parameter (see `modalPath`). If the same form is sent twice, as with a double click, the action
 * runs once.
 *
 * @example
 * ```tsx
 * function SubscribeView() {
 *   return (
 *     <Form action="/subscriptions" class="form card">
 *       <div class="field">
 *         <label for="email">Email</label>
 *         <input id="email" name="email" type="email" />
 *       </div>
 *       <button type="submit" class="button primary">Subscribe</button>
 *     </Form>
 *   );
 * }
 * ```
 */
export function Form(props: FormProps): VNode {
  return formOf(props);
}

/** One entry of `Breadcrumbs`: a record, a `[label, path]` pair, or nothing. */
type Crumb = AnyModel | readonly [label: string, href: string] | false | undefined;

/**
 * Links to the pages above the current one. Each entry of `trail` is a `[label, path]` pair or a
 * record, which links to its scaffold's page. `false` and `undefined` are skipped, so an entry can
 * be conditional.
 *
 * @example
 * ```tsx
 * function CommentsHeader({ post }: { post: Post }) {
 *   return <Breadcrumbs trail={[['Posts', '/posts'], post]} />;
 * }
 * ```
 */
export function Breadcrumbs({ trail }: { trail: readonly Crumb[] }): VNode | null {
  const crumbs = trail.filter((crumb) => !!crumb);
  if (crumbs.length === 0 || currentPage().isPart) return null;
  const links = crumbs.map((crumb) =>
    'id' in crumb
      ? markup`<span>${RecordLink({ record: crumb })}</span>`
      : markup`<span><a href="${crumb[1]}">${crumb[0]}</a></span>`,
  );
  return markup`<nav class="breadcrumbs" aria-label="${translate('Breadcrumbs')}">${links}</nav>`;
}
