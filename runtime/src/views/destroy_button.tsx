import type { ComponentChildren, VNode } from 'preact';
import { currentController } from '../http/controller.ts';
import { findMount, replaces } from '../http/mounts.ts';
import { translatable, translate } from '../kernel/language/messages.ts';
import { localPath } from '../kernel/text/urls.ts';
import type { AnyModel } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { markup } from '../rendering/markup.ts';
import { currentPage } from '../rendering/render.tsx';
import { DestroyWarning } from './destroying/warning.tsx';
import { Form, PageHeader } from './page.tsx';

// The button reloads the current page with this parameter, and the confirmation is then rendered
// instead of the page. So dependent records are counted only on demand, and the confirmation needs
// no route: the page's own filters protect it.
const ASKING = 'confirm_destroy';

interface DestroyButtonProps {
  /** The record to destroy. */
  record: AnyModel;
  /** The path that the confirmation posts to, such as `/posts/1/destroy`. */
  action: string;
}

/**
 * Whether the app's action might remove the records that block the destroy. Returns `undefined` for
 * a scaffold's built-in action, where only the model's callbacks could.
 */
function mayUnblock({ record, action }: DestroyButtonProps): boolean | undefined {
  const given = action.replace(/\?.*/, '').split('/');
  const mount = findMount(({ path, resource }) => {
    const own = `${path}/:id/destroy`.split('/');
    return (
      !!resource &&
      record instanceof resource.model &&
      own.length === given.length &&
      own.every((part, index) => part.startsWith(':') || part === given[index])
    );
  });
  const Class = mount?.controller ?? currentController().constructor;
  if (Reflect.get(Class, 'strictDestroy')) return false;
  return !mount || replaces(mount, 'destroy') || undefined;
}

function headingOf({ record }: DestroyButtonProps): string {
  return translate('Destroy “{record}”?', { record: String(record) });
}

function Question(props: DestroyButtonProps & { cancel: ComponentChildren; class: string }): VNode {
  const { record, action, cancel } = props;
  return (
    <Form action={action} class={props.class}>
      <DestroyWarning
        model={Object.getPrototypeOf(record).constructor}
        ids={[record.id]}
        button={translatable('Yes, destroy it')}
        cancel={cancel}
        mayUnblock={mayUnblock(props)}
      />
    </Form>
  );
}

function Confirmation(props: DestroyButtonProps & { back: string }): VNode {
  const cancel = markup`<a class="button" href="${props.back}">${translate('Cancel')}</a>`;
  return (
    <>
      <PageHeader title={headingOf(props)} />
      <Question {...props} cancel={cancel} class="form card" />
    </>
  );
}

/**
 * The confirmation as a popover, for a page that a GET cannot fetch again, such as the response to
 * a form.
 */
function Popover(props: DestroyButtonProps & { id: string }): VNode {
  const { id } = props;
  const button = markup`<button type="button" class="button danger" popovertarget="${id}">${translate('Destroy')}</button>`;
  const cancel = markup`<button type="button" class="button" popovertarget="${id}" popovertargetaction="hide">${translate('Cancel')}</button>`;
  const question = markup`<h2 id="${id}-question">${headingOf(props)}</h2>`;
  const form = Question({ ...props, cancel, class: 'form' });
  return markup`${button}<div id="${id}" popover="auto" class="confirm card" role="alertdialog" aria-labelledby="${id}-question">${question}${form}</div>`;
}

/**
 * A Destroy button that asks for confirmation first. The confirmation lists the dependent records
 * that will be destroyed too, and any records that prevent the destroy. It needs no JavaScript and
 * no extra route. The button is left out if the user may not destroy the record.
 *
 * @example
 * ```tsx
 * function ShowView({ post }: { post: Post }) {
 *   return (
 *     <PageHeader title={post.title}>
 *       <DestroyButton record={post} action={`/posts/${post.id}/destroy`} />
 *     </PageHeader>
 *   );
 * }
 * ```
 */
export function DestroyButton(props: DestroyButtonProps): VNode | null {
  const { record } = props;
  if (!record.isDestroyable()) return null;
  const name = `${stateOf(record).definition.table}-${encodeURIComponent(record.id)}`;
  const { method, url } = currentController().request;
  const [, start = '', search = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const path = localPath(start);
  if (!path || (method !== 'GET' && method !== 'HEAD'))
    return Popover({ ...props, id: `destroy-${name}` });

  const query = new URLSearchParams(search);
  const isAsked = query.get(ASKING) === name;
  query.delete(ASKING);
  if (isAsked)
    currentPage().replacement = (
      <Confirmation {...props} back={query.size > 0 ? `${path}?${query}` : path} />
    );
  const inputs = [...query, [ASKING, name]].map(
    ([key, value]) => markup`<input type="hidden" name="${key}" value="${value}"/>`,
  );
  return markup`<form method="get" action="${path}">${inputs}<button type="submit" class="button danger">${translate('Destroy')}</button></form>`;
}
