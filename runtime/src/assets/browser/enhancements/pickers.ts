// Puts a combobox in place of each search box for other records. The select or the checkboxes stay in the
// form and hold the value, so a picker that nobody uses changes nothing.

import { Combobox, type Owner } from './combobox.ts';
import { element } from './elements.ts';
import { lookUp } from './lookup.ts';
import { fullLabel, type Match } from './protocol.ts';
import { textFor } from './translation.ts';

const HIDDEN = 'picker-hidden';
const FIRST_PICKERS = 30;

/** The controls that hold a field's value. */
interface Field extends Omit<Owner, 'search'> {
  label: string;
  /** Adds an option or a checkbox for the record, without choosing it. */
  offer(match: Match): void;
  /** Takes the controls out of view, and keeps the combobox in step with them. */
  connect(combobox: Combobox): void;
}

function announceChange(control: HTMLElement): void {
  for (const type of ['input', 'change']) control.dispatchEvent(new Event(type, { bubbles: true }));
}

/** A browser may restore a form's values without an event, and a reset sends its event too early. */
function follow(source: HTMLElement, update: () => void): void {
  source.addEventListener('change', update);
  source.closest('form')?.addEventListener('reset', () => setTimeout(update));
  addEventListener('pageshow', () => setTimeout(update));
}

function selectField(select: HTMLSelectElement): Field {
  const labels = [...select.labels];
  const text = (): string => (select.value ? (select.selectedOptions[0]?.text ?? '') : '');
  const set = (value: string): void => {
    if (select.value === value) return;
    select.value = value;
    announceChange(select);
  };
  return {
    label: select.getAttribute('aria-label') ?? labels[0]?.textContent ?? '',
    text,
    choose: ({ id }) => set(id),
    clear: () => set(''),
    offer(match) {
      const option = [...select.options].find(({ value }) => value === match.id);
      if (option) option.text = fullLabel(match);
      else select.add(new Option(fullLabel(match), match.id));
    },
    connect(combobox) {
      const { input } = combobox;
      for (const name of ['aria-label', 'aria-required', 'aria-invalid', 'aria-describedby']) {
        const value = [select, input].flatMap((each) => each.getAttribute(name) ?? []).join(' ');
        if (value) input.setAttribute(name, value);
      }
      input.placeholder = select.querySelector('option[value=""]')?.textContent ?? '';
      for (const label of labels) label.htmlFor = input.id;
      select.hidden = true;
      select.classList.add(HIDDEN);
      let shown = select.value;
      follow(select, () => {
        if (shown !== select.value) combobox.reset();
        shown = select.value;
      });
    },
  };
}

function linksField(list: HTMLElement, name: string): Field {
  const label = list.closest('fieldset')?.querySelector('legend')?.textContent ?? '';
  const boxes = (): HTMLInputElement[] => [...list.querySelectorAll('input')];
  const boxFor = ({ id }: Match): HTMLInputElement | undefined =>
    boxes().find(({ value }) => value === id);
  // A box that is unticked later stays in view, so that it can be ticked again.
  const showTicked = (): void => {
    for (const box of boxes().filter(({ checked }) => checked))
      for (const each of [list, box.parentElement]) each?.classList.remove(HIDDEN);
  };
  return {
    label,
    text: () => '',
    choose(match) {
      const box = boxFor(match);
      if (!box || box.checked) return;
      box.checked = true;
      announceChange(box);
    },
    offer(match) {
      if (boxFor(match)) return;
      const id = `${name}-${encodeURIComponent(match.id)}`;
      const box = element('input', { type: 'checkbox', id, name: match.tick, value: match.id });
      const caption = element('label', { for: id }, fullLabel(match));
      list.append(element('div', { class: `inline ${HIDDEN}` }, caption, box));
    },
    connect({ input }) {
      input.setAttribute('aria-label', textFor('addTo', { label }));
      input.placeholder = textFor('add');
      for (const each of [list, ...list.children]) each.classList.add(HIDDEN);
      showTicked();
      follow(list, showTicked);
    },
  };
}

function fieldBefore(finder: HTMLElement, name: string): Field | undefined {
  const control = finder.previousElementSibling;
  if (control instanceof HTMLSelectElement) {
    // Libraries such as Tom Select take a select out of the tab order when they replace it.
    const isTaken = control.hidden || control.tabIndex < 0;
    return control.multiple || control.disabled || isTaken ? undefined : selectField(control);
  }
  return control instanceof HTMLElement && control.matches('.choices')
    ? linksField(control, name)
    : undefined;
}

/** The records that were picked on this page. After Back, a value can be restored only if its option is there. */
function picked(): [name: string, match: Match][] {
  return history.state?.railsishPicked ?? [];
}

function remember(name: string, match: Match): void {
  const state: unknown = history.state ?? {};
  if (typeof state === 'object')
    history.replaceState({ ...state, railsishPicked: [...picked(), [name, match]] }, '');
}

/** A form that is sent while its picker is searching goes once that has chosen its match. */
function holdSubmits(form: HTMLFormElement, combobox: Combobox): void {
  form.addEventListener('submit', (event) => {
    const { waiting } = combobox;
    if (!waiting) return;
    event.preventDefault();
    waiting.then(() => setTimeout(() => form.requestSubmit(event.submitter)));
  });
}

function startPicker(finder: HTMLElement): void {
  const { lookup: page = '', name = '', posted } = finder.dataset;
  const field = fieldBefore(finder, name);
  const search = finder.querySelector<HTMLInputElement>('input[type="search"]');
  if (!field || !search) return;
  for (const [owner, match] of picked()) if (owner === name) field.offer(match);

  const hadFocus = [finder, finder.previousElementSibling].some(
    (each) => each?.matches('[autofocus], :focus-within') || each?.querySelector('[autofocus]'),
  );
  const combobox = new Combobox(`${search.id}-picker`, field.label, {
    ...field,
    search: (term, signal) => lookUp(page, name, term, signal),
    choose(match) {
      field.offer(match);
      field.choose(match);
      // Replacing the history entry of a POST would turn it into a GET of the form's action.
      if (posted === undefined) remember(name, match);
    },
  });
  field.connect(combobox);
  if (search.form) holdSubmits(search.form, combobox);
  // Text for which nothing was chosen is sent as the search box would send it, and the server says what came of it.
  search.form?.addEventListener('formdata', ({ formData }) => {
    if (combobox.term && combobox.root.isConnected) formData.set(search.name, combobox.term);
  });
  const outcome = finder.querySelector('[role="status"]');
  finder.previousElementSibling?.addEventListener('change', () => outcome?.remove());
  finder.replaceWith(combobox.root, outcome ?? '', ...finder.querySelectorAll('[type="hidden"]'));
  if (hadFocus) combobox.input.focus();
  // On a slow connection, someone may have begun to type before this script came.
  if (search.value) {
    combobox.input.value = search.value;
    combobox.input.dispatchEvent(new Event('input'));
  }
}

/** A form can have a thousand rows with a picker each. Starting all at once would freeze the page. */
const whenNear = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      whenNear.unobserve(target);
      if (target instanceof HTMLElement) startPickers(target);
    }
  },
  { rootMargin: '100%' },
);

export function startPickers(root: ParentNode = document): void {
  const finders = root.querySelectorAll<HTMLElement>('.finder[data-lookup]');
  const used = new Set(picked().map(([name]) => name));
  for (const [index, finder] of finders.entries()) {
    const mayWait = index >= FIRST_PICKERS && !used.has(finder.dataset.name ?? '');
    const row = mayWait && finder.closest('[data-row]');
    if (row) whenNear.observe(row);
    else startPicker(finder);
  }
}
