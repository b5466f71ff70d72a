// A text box with a list of matches under it, after the ARIA pattern for an editable combobox.

import { element } from './elements.ts';
import type { Match, Matches } from './protocol.ts';
import { textFor } from './translation.ts';

const TYPING_PAUSE_MS = 120;
const HINT = textFor('typeToSearch');

/** The field that a combobox chooses for. */
export interface Owner {
  search(term: string, signal: AbortSignal): Promise<Matches | string>;
  choose(match: Match): void;
  /** What the box shows while nobody is typing in it. */
  text(): string;
  /** Only for a field with one value. */
  clear?(): void;
}

function summary({ matches: { length }, hasMore, inWords }: Matches): string {
  if (inWords) return inWords;
  if (hasMore) return `The first ${length}. Type more to narrow.`;
  return length === 1 ? '1 match.' : `${length || 'No'} matches.`;
}

export class Combobox {
  readonly input: HTMLInputElement;
  readonly root: HTMLElement;
  readonly #list: HTMLElement;
  readonly #status: HTMLElement;
  readonly #owner: Owner;
  /** The matches for the text that is in the box now. */
  #matches: Match[] = [];
  #active = -1;
  #isEdited = false;
  #search: AbortController | undefined;
  /** Resolves when the latest search has ended, in any way. */
  #searched = Promise.resolve();

  constructor(id: string, label: string, owner: Owner) {
    this.#owner = owner;
    this.input = element('input', {
      id,
      type: 'text',
      role: 'combobox',
      autocomplete: 'off',
      spellcheck: 'false',
      'aria-autocomplete': 'list',
      'aria-controls': `${id}-list`,
      'aria-describedby': `${id}-status`,
    });
    this.#list = element('ul', {
      id: `${id}-list`,
      class: 'picker-list',
      role: 'listbox',
      tabindex: '-1',
      'aria-label': textFor('matchesFor', { label }),
    });
    this.#status = element('p', { id: `${id}-status`, class: 'hint', role: 'status' });
    const box = element('div', { class: 'picker-box' }, this.input, this.#list);
    if (owner.clear) box.append(this.#clearButton(label));
    this.root = element('div', { class: 'picker' }, box, this.#status);

    this.input.addEventListener('input', () => {
      this.#isEdited = true;
      if (this.term) return this.#find(TYPING_PAUSE_MS);
      // Whoever empties the box may be on the way to a button, which a list would cover.
      this.#close();
      this.#say(HINT);
    });
    this.input.addEventListener('keydown', (event) => this.#onKey(event));
    this.input.addEventListener('click', () => this.#onClick());
    // Switching to another window or tab is not leaving the field.
    this.input.addEventListener('blur', () => {
      if (document.activeElement !== this.input) this.#leave();
    });
    // The focus stays in the box.
    this.#list.addEventListener('mousedown', (event) => event.preventDefault());
    this.reset();
  }

  /** What has been typed without choosing a match for it. */
  get term(): string {
    return this.#isEdited ? this.input.value.trim() : '';
  }

  /** While the matches for typed text are on their way: what resolves when they have come. */
  get waiting(): Promise<void> | undefined {
    return this.#search && this.term ? this.#searched : undefined;
  }

  /** Drops what was typed, and shows the field's value. */
  reset(message = HINT): void {
    this.#close();
    this.#isEdited = false;
    this.input.value = this.#owner.text();
    this.#say(message);
  }

  #clearButton(label: string): HTMLElement {
    const name = { 'aria-label': textFor('clearChoice', { label }) };
    const button = element(
      'button',
      { type: 'button', class: 'button', ...name },
      textFor('clear'),
    );
    button.addEventListener('click', () => {
      this.#clear();
      this.input.focus();
    });
    return button;
  }

  #say(message: string, isProblem = false): void {
    this.#status.className = isProblem ? 'error' : 'hint';
    this.#status.textContent = message;
  }

  #show(matches: Match[]): void {
    this.#matches = matches;
    const options = matches.map((match, index) => {
      const attributes = { id: `${this.#list.id}-${index}`, role: 'option' };
      const option = element('li', attributes, match.label);
      if (match.detail) option.append(' ', element('small', {}, match.detail));
      option.addEventListener('click', () => this.#choose(match));
      return option;
    });
    this.#list.replaceChildren(...options);
    delete this.#list.dataset.note;
    this.#list.hidden = matches.length === 0;
    this.input.setAttribute('aria-expanded', String(matches.length > 0));
    this.#activate(this.term && matches.length > 0 ? 0 : -1);
  }

  #activate(index: number): void {
    this.#active = index;
    const options = [...this.#list.children];
    for (const option of options)
      option.setAttribute('aria-selected', String(option === options[index]));
    const active = options[index];
    if (active) this.input.setAttribute('aria-activedescendant', active.id);
    else this.input.removeAttribute('aria-activedescendant');
    active?.scrollIntoView({ block: 'nearest' });
  }

  #close(): void {
    this.#search?.abort();
    this.#search = undefined;
    this.#show([]);
  }

  /** The old matches stay in view until the new ones come, but the keyboard can no longer choose one. */
  #find(pauseMs = 0): void {
    this.#search?.abort();
    this.#search = new AbortController();
    const { signal } = this.#search;
    this.#matches = [];
    this.#activate(-1);
    const pause = new Promise((resolve) => setTimeout(resolve, pauseMs));
    this.#searched = pause.then(async () => {
      if (signal.aborted) return;
      const slow = setTimeout(() => signal.aborted || this.#say(textFor('searching')), 400);
      const answer = await this.#owner.search(this.term, signal);
      clearTimeout(slow);
      if (signal.aborted) return;
      this.#search = undefined;
      const isProblem = typeof answer === 'string';
      this.#show(isProblem ? [] : answer.matches);
      // The list covers the status, so it repeats what matters of that.
      if (!isProblem && answer.hasMore) this.#list.dataset.note = summary(answer);
      this.#say(isProblem ? answer : summary(answer), isProblem);
    });
  }

  #choose(match: Match): void {
    this.#owner.choose(match);
    this.reset(this.#owner.clear ? textFor('chosen') : textFor('added', { label: match.label }));
    this.input.select();
  }

  #clear(): void {
    this.#owner.clear?.();
    this.reset(this.#owner.clear && textFor('nothingChosen'));
  }

  #onClick(): void {
    if (!this.#list.hidden) return;
    if (!this.#isEdited) this.input.select();
    this.#find();
  }

  #onKey(event: KeyboardEvent): void {
    if (event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) this.#move(step);
    else if (event.key === 'Enter') this.#confirm();
    else if (event.key === 'Escape' && (this.#isEdited || !this.#list.hidden)) this.reset();
    else return;
    // Above all, Enter must not send the form.
    event.preventDefault();
  }

  #move(step: number): void {
    const { length } = this.#matches;
    const from = this.#active < 0 && step < 0 ? 0 : this.#active;
    if (length > 0) this.#activate((from + step + length) % length);
    else if (!this.#search) this.#find();
  }

  #confirm(): void {
    const match = this.#matches[this.#active];
    if (match) this.#choose(match);
    else if (this.#isEdited && !this.term) this.#clear();
    else if (!this.#search) this.#find();
    else
      this.#whenFound(() => {
        const [only, second] = this.#matches;
        if (only && !second) this.#choose(only);
      });
  }

  /** A quick user is done before the matches have come. This does nothing if they have typed on since. */
  #whenFound(proceed: () => void): void {
    const { term, waiting } = this;
    waiting?.then(() => this.term === term && !this.#search && proceed());
  }

  /** The messages here fit on one line. A longer one would move the button that the user is about to click. */
  #leave(): void {
    if (this.waiting) {
      this.#show([]);
      this.#whenFound(() => document.activeElement !== this.input && this.#leave());
      return;
    }
    const [only, second] = this.#matches;
    const hasProblem = this.#status.className === 'error';
    this.#close();
    if (!this.#isEdited) {
      if (!hasProblem) this.#say(HINT);
    } else if (!this.term) this.#clear();
    else if (only && !second && this.#owner.clear) {
      this.#owner.choose(only);
      this.reset(textFor('chosen'));
    } else if (!hasProblem) this.#say(textFor('noMatchChosen'), true);
  }
}
