import type { ComponentChildren, VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { ONCE_FIELD } from '../http/forms/sent_form.ts';
import { TOKEN_FIELD } from '../http/guards/csrf_token.ts';
import { mayOpen } from '../http/mounts.ts';
import { localPath } from '../kernel/text/urls.ts';
import type { AnyModel } from '../model/model.ts';
import { markup } from '../rendering/markup.ts';
import { currentPage } from '../rendering/render.tsx';
import { RecordLink } from './values.tsx';

/** The page's heading, which is also its title in the browser. Children stand beside it. */
export function PageHeader({
  title,
  children,
}: {
  title: string;
  children?: ComponentChildren;
}): VNode | null {
  if (currentPage().isPart) return null;
  currentPage().title = title;
  const actions = children && markup`<div class="actions">${children}</div>`;
  return markup`<div class="page-header"><h1>${title}</h1>${actions}</div>`;
}

/** A link that is marked while the visitor is on its page, or on one below it, and left out if they may not go there. */
export function NavLink({
  href,
  children,
}: {
  href: string;
  children: ComponentChildren;
}): VNode | null {
  if (!mayOpen(href)) return null;
  const { url } = currentController().request;
  const isCurrent =
    url.startsWith(href) && !href.includes('?') && ['', '/', '?'].includes(url.charAt(href.length));
  return isCurrent
    ? markup`<a class="nav-link" href="${href}" aria-current="page">${children}</a>`
    : markup`<a class="nav-link" href="${href}">${children}</a>`;
}

export interface FormProps {
  action: string;
  /** Needed to send files. */
  multipart?: boolean;
  id?: string;
  class?: string;
  children: ComponentChildren;
}

/**
 * On Back or a reload, a browser puts what the user last saw into the page that it has fetched anew, also into inputs
 * that they never touched. That would undo what others have saved in between. So a record's form takes its version
 * into what browsers know a form by: Chromium the names of its first two inputs, and Firefox its own name. Firefox
 * restores checkboxes by position, so its name also stands for the `choices` that the form offers.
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

/** A form that posts, with the token that shows it is the app's own. If it is sent twice, its action runs once. */
export function Form(props: FormProps): VNode {
  return formOf(props);
}

type Crumb = AnyModel | readonly [label: string, href: string] | false | undefined;

/** The way up from this page: records, and pairs of a label and a path. */
export function Breadcrumbs({ trail }: { trail: readonly Crumb[] }): VNode | null {
  const crumbs = trail.filter((crumb) => !!crumb);
  if (crumbs.length === 0 || currentPage().isPart) return null;
  const links = crumbs.map((crumb) =>
    'id' in crumb
      ? markup`<span>${RecordLink({ record: crumb })}</span>`
      : markup`<span><a href="${crumb[1]}">${crumb[0]}</a></span>`,
  );
  return markup`<nav class="breadcrumbs" aria-label="Breadcrumbs">${links}</nav>`;
}
