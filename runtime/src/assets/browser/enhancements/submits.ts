// Locks a form that posts until its answer comes, and says so if that takes long.

import { element } from './elements.ts';
import { DOWNLOAD_COOKIE } from './protocol.ts';
import { textFor } from './translation.ts';

const LONG_MS = 700;
const POLL_MS = 100;

/** The form whose answer the browser is waiting for. There is only one, since sending another ends that wait. */
let locked: { form: HTMLFormElement; unlock(): void } | undefined;
/** A click with Ctrl, Cmd or Shift sends the form to another tab. */
let opensElsewhere = false;

function latestDownload(): string | undefined {
  return document.cookie.split('; ').find((each) => each.startsWith(`${DOWNLOAD_COOKIE}=`));
}

function stopWaiting(): void {
  window.stop();
  locked?.unlock();
}

function explainWait(status: HTMLElement, form: HTMLFormElement): void {
  const hasFiles = [...form.querySelectorAll('input')].some(({ files }) => files?.length);
  const stop = element('button', { type: 'button', class: 'button' }, textFor('stopWaiting'));
  stop.addEventListener('click', stopWaiting);
  status.append(
    element('progress', { 'aria-hidden': 'true' }),
    textFor(hasFiles ? 'uploading' : 'working'),
    stop,
  );
}

function lock(form: HTMLFormElement): () => void {
  // Not `disabled`: a disabled button loses the focus, and its name and value are not sent.
  const buttons = [...document.querySelectorAll<HTMLButtonElement>('button, input')].filter(
    (each) => each.form === form && each.type === 'submit' && !each.hasAttribute('aria-disabled'),
  );
  for (const button of buttons) {
    button.setAttribute('aria-disabled', 'true');
    button.setAttribute('data-sending', '');
  }
  // Screen readers announce a status only if its element was there before its text.
  const status = element('div', { class: 'sending', role: 'status' });
  form.appendChild(status);
  const delay = setTimeout(() => explainWait(status, form), LONG_MS);
  const before = latestDownload();
  const poll = setInterval(() => {
    if ((latestDownload() ?? before) !== before) unlock();
  }, POLL_MS);

  function unlock(): void {
    if (locked?.unlock !== unlock) return;
    locked = undefined;
    clearTimeout(delay);
    clearInterval(poll);
    status.remove();
    for (const button of buttons) {
      button.removeAttribute('aria-disabled');
      button.removeAttribute('data-sending');
    }
  }
  locked = { form, unlock };
  return unlock;
}

function postsInThisTab(form: HTMLFormElement, submitter: HTMLElement | null): boolean {
  // By attributes, since a field named "method" or "target" hides the form's property.
  const setting = (name: string): string =>
    (submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name) ?? '').toLowerCase();
  return setting('method') === 'post' && ['', '_self'].includes(setting('target'));
}

function onSubmit(event: SubmitEvent): void {
  const form = event.target;
  if (event.defaultPrevented || !(form instanceof HTMLFormElement)) return;
  if (locked?.form === form) {
    event.preventDefault();
    return;
  }
  if (opensElsewhere || !postsInThisTab(form, event.submitter)) return;
  locked?.unlock();
  const unlock = lock(form);
  // A listener after this one may still take the form over.
  setTimeout(() => event.defaultPrevented && unlock());
}

/** Chromium reports its own Stop button through the Navigation API. In other browsers, "Stop waiting" unlocks the form. */
function followStops(): void {
  const navigation: unknown = Reflect.get(window, 'navigation');
  if (!(navigation instanceof EventTarget)) return;
  navigation.addEventListener('navigate', (event) => {
    const signal: unknown = Reflect.get(event, 'signal');
    if (locked && Reflect.get(event, 'formData') && signal instanceof AbortSignal)
      signal.addEventListener('abort', locked.unlock);
  });
}

function noteModifiers({ ctrlKey, metaKey, shiftKey, detail }: MouseEvent): void {
  opensElsewhere = detail > 0 && (ctrlKey || metaKey || shiftKey);
  setTimeout(() => {
    opensElsewhere = false;
  });
}

export function guardSubmits(): void {
  addEventListener('click', noteModifiers, { capture: true });
  addEventListener('submit', onSubmit);
  addEventListener('keydown', ({ key, defaultPrevented }) => {
    if (key === 'Escape' && locked && !defaultPrevented) stopWaiting();
  });
  // The back/forward cache would bring the page back locked.
  addEventListener('pagehide', () => locked?.unlock());
  followStops();
}
