// Adds, removes and moves the rows of a form without a request. The server reads them in the order of the page.

import { element } from './elements.ts';
import { startPickers } from './pickers.ts';
import { ANY_ROW, ROWS_BUTTON } from './protocol.ts';
import { textFor } from './translation.ts';

const FOCUSABLE = 'input:not([type="hidden"]), select:not([hidden]), textarea';

function rowsOf(list: HTMLElement): HTMLElement[] {
  return [...list.querySelectorAll<HTMLElement>('[data-row]')];
}

function addButtonOf(list: HTMLElement): HTMLButtonElement | null {
  return list.querySelector(`button[name="${ROWS_BUTTON}"][value^="add "]`);
}

function renumber(list: HTMLElement): void {
  const numbers = list.querySelectorAll('[data-number]');
  for (const [index, number] of numbers.entries()) number.textContent = String(index + 1);
  addButtonOf(list)?.toggleAttribute('disabled', numbers.length >= Number(list.dataset.most));
}

function addRow(list: HTMLElement, key: string): HTMLElement | undefined {
  const source = list.querySelector('template')?.content.firstElementChild;
  if (!(source instanceof HTMLElement)) return undefined;
  const [row, name] = [document.importNode(source, true), list.dataset.rows];
  for (const each of row.querySelectorAll('*'))
    for (const attribute of each.attributes)
      attribute.value = attribute.value.replaceAll(`${name}.${ANY_ROW}`, `${name}.${key}`);
  row.dataset.row = key;
  list.querySelector('.row-list')?.append(row);
  startPickers(row);
  renumber(list);
  return row;
}

/** Brings back a row that the user had added before they left the page, given the name of one of its inputs. */
export function restoreRow(form: HTMLFormElement, input: string): void {
  const [, name = '', key = ''] = /^(\w+)\.(n[\w-]+)\./.exec(input) ?? [];
  const list = key ? form.querySelector<HTMLElement>(`[data-rows="${name}"]`) : null;
  if (list && !list.querySelector(`[data-row="${key}"]`)) addRow(list, key);
}

/** Does what a button says, and returns the words for a screen reader. */
function act(list: HTMLElement, button: HTMLButtonElement): string {
  const [verb] = button.value.split(' ');
  if (verb === 'add') {
    const row = addRow(list, `n${Math.random().toString(36).slice(2, 9)}`);
    row?.querySelector<HTMLElement>(FOCUSABLE)?.focus();
    return '';
  }
  const row = button.closest<HTMLElement>('[data-row]');
  if (!row) return '';
  const { previousElementSibling: before, nextElementSibling: after } = row;
  // The neighbour moves, because a moved element loses the focus.
  if (verb === 'up' && before) row.after(before);
  if (verb === 'down' && after) row.before(after);
  if (verb === 'remove') row.remove();
  renumber(list);
  if (verb !== 'remove')
    return textFor('moved', { position: String(rowsOf(list).indexOf(row) + 1) });
  (
    (after ?? before)?.querySelector<HTMLElement>('[value^="remove "]') ?? addButtonOf(list)
  )?.focus();
  return textFor('removed');
}

function startList(list: HTMLElement): void {
  const status = element('span', { class: 'visually-hidden', role: 'status' });
  list.append(status);
  list.addEventListener('click', (event) => {
    const button = event.target instanceof Element && event.target.closest('button');
    if (!button || button.name !== ROWS_BUTTON) return;
    event.preventDefault();
    // After a removal the next row moves under the pointer, and a double click must not take that one too.
    const isRepeat = event.detail > 1 && button.value.startsWith('remove ');
    if (isRepeat || button.hasAttribute('data-sending')) return;
    status.textContent = act(list, button);
    list.dispatchEvent(new Event('change', { bubbles: true }));
  });
}

export function startRows(): void {
  for (const list of document.querySelectorAll<HTMLElement>('[data-rows]')) startList(list);
}
