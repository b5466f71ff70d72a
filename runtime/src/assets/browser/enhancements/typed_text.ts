// After Back, a record's form has what its user had typed. A browser does that only some of the time: Firefox not on
// a page that may not be cached, and none once someone else has changed the record. This restores only the inputs that
// the user had changed, so the others show what is stored now.

import { restoreRow } from './rows.ts';

const SENT = 'railsish-sent';
const SAVED = 'railsish-saved';

type Control = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

interface Typed {
  name: string;
  value: string;
  /** For a checkbox or a radio button. */
  checked?: boolean;
  /** The field's mark from the page that the user typed in. */
  mark: string | undefined;
  /** For a number: the language that it was typed in. */
  locale?: string | undefined;
}

interface Kept {
  token: string;
  typed: Typed[];
}

function controlsOf(form: HTMLFormElement): Control[] {
  return [...form.querySelectorAll<Control>('input, textarea, select')].filter(
    ({ name, type }) =>
      name &&
      !/^_(?!remove_)/.test(name) &&
      !['hidden', 'password', 'file', 'submit', 'select-multiple'].includes(type),
  );
}

function isBox(control: Control): control is HTMLInputElement {
  return control.type === 'checkbox' || control.type === 'radio';
}

/** Whether the user has changed it from what the page came with. */
function isChanged(control: Control): boolean {
  if (control instanceof HTMLSelectElement) {
    const first = [...control.options].find((option) => option.defaultSelected);
    return control.value !== (first ?? control.options[0])?.value;
  }
  const plain = control.cloneNode(true);
  if (plain instanceof HTMLInputElement || plain instanceof HTMLTextAreaElement) {
    // The browser tidies the page's value as it does a typed one.
    plain.value = plain.defaultValue;
    if (plain.value !== control.value) return true;
  }
  return isBox(control) && control.checked !== control.defaultChecked;
}

function hidden(form: HTMLFormElement, name: string): HTMLInputElement | null {
  return form.querySelector(`input[type="hidden"][name="${CSS.escape(name)}"]`);
}

/** The input that tells the server how a number is spelt. In a row, its name begins with the row's. */
function localeMark(form: HTMLFormElement, name: string): HTMLInputElement | null {
  return hidden(form, name.replace(/[^.]*$/, '_locale_$&'));
}

function keptIn(form: HTMLFormElement): Kept {
  const typed = controlsOf(form)
    .filter(
      (control) =>
        isChanged(control) && !(control.type === 'radio' && !control.matches(':checked')),
    )
    .map((control) => ({
      name: control.name,
      value: control.value,
      checked: control.matches(':checked'),
      mark: hidden(form, `_was_${control.name}`)?.value,
      locale: localeMark(form, control.name)?.value,
    }));
  return { token: hidden(form, '_csrf')?.value ?? '', typed };
}

/** The end of a mark stands for the stored value that the user saw. With it, a save notices a newer one. */
function restoreMark(form: HTMLFormElement, { name, mark }: Typed): void {
  const input = hidden(form, `_was_${name}`);
  if (input && mark) input.value = input.value.replace(/[^.]*$/, mark.replace(/.*\./, ''));
}

function restore(form: HTMLFormElement, typed: Typed): void {
  const { name, value, checked = false } = typed;
  restoreRow(form, name);
  const control = controlsOf(form).find(
    (each) => each.name === name && (!isBox(each) || each.value === value),
  );
  if (!control) return;
  if (isBox(control)) control.checked = checked;
  else if (!(control instanceof HTMLSelectElement)) control.value = value;
  else if ([...control.options].some((option) => option.value === value)) control.value = value;
  // The page may have come back in another language, in which "1.234" is another number.
  const spelling = localeMark(form, name);
  if (spelling) spelling.value = typed.locale ?? 'en';
  if (isChanged(control)) restoreMark(form, typed);
  control.dispatchEvent(new Event('change', { bubbles: true }));
}

function savedTokens(): string[] {
  return sessionStorage.getItem(SAVED)?.split(' ') ?? [];
}

/** A form was saved if its answer was a redirect. */
function noteSaved({ redirectCount }: PerformanceNavigationTiming): void {
  const sent = sessionStorage.getItem(SENT);
  sessionStorage.removeItem(SENT);
  if (sent && redirectCount > 0)
    sessionStorage.setItem(SAVED, [sent, ...savedTokens().slice(0, 50)].join(' '));
}

function comeBack(form: HTMLFormElement, { token, typed }: Kept): void {
  const [ownToken, isSaved] = [hidden(form, '_csrf'), savedTokens().includes(token)];
  if (isSaved && hidden(form, '_version')) return;
  // By its token, the server knows a new record's form that it has saved already.
  if (isSaved && ownToken) ownToken.value = token;
  for (const each of typed) restore(form, each);
}

function follow(form: HTMLFormElement, isBack: boolean): void {
  const key = `railsishTyped ${form.getAttribute('action')}`;
  const keep = (kept: Kept | undefined): void => {
    const state: unknown = history.state ?? {};
    if (typeof state === 'object') history.replaceState({ ...state, [key]: kept }, '');
  };
  const earlier: Kept | undefined = history.state?.[key];
  if (earlier && isBack) comeBack(form, earlier);
  if (earlier) keep(keptIn(form));
  // Browsers limit how often the history's state may be set, so not at each key.
  form.addEventListener('change', () => keep(keptIn(form)));
  addEventListener('pagehide', () => keep(keptIn(form)));
}

export function keepTypedText(): void {
  const [arrival] = performance.getEntriesByType('navigation');
  if (!(arrival instanceof PerformanceNavigationTiming)) return;
  noteSaved(arrival);
  for (const page of document.querySelectorAll<HTMLInputElement>('input[name="_page"]')) {
    const { form } = page;
    if (!form) continue;
    form.addEventListener('submit', () => sessionStorage.setItem(SENT, keptIn(form).token));
    // Setting the state of a page that answered a POST would turn its history entry into a GET.
    if (page.dataset.posted === undefined) follow(form, arrival.type === 'back_forward');
  }
}
