import { type ComponentType, h, hydrate, render } from 'preact';
import { ISLAND_TAG, IslandRoot } from './island_root.ts';

type Exports = Record<string, ComponentType | undefined>;

/** The modules of app/islands that have loaded, by name. */
const modules = new Map<string | null, Exports>();

/** A custom element, so that islands also start in HTML that a script adds later, and stop when they are removed. */
class IslandElement extends HTMLElement {
  #isRunning = false;

  connectedCallback(): void {
    const exported = modules.get(this.getAttribute('name'));
    const component = exported?.[this.getAttribute('export') ?? ''];
    if (!component || this.#isRunning) return;
    this.#isRunning = true;
    const [json, idPrefix] = [this.getAttribute('props') ?? '{}', this.getAttribute('ids') ?? ''];
    try {
      hydrate(h(IslandRoot, { component, json, idPrefix }), this);
    } catch (error) {
      // The page's other islands still start.
      reportError(error);
    }
  }

  disconnectedCallback(): void {
    // An element that is only being moved is connected again by then, and keeps its state.
    queueMicrotask(() => {
      if (this.isConnected || !this.#isRunning) return;
      this.#isRunning = false;
      render(null, this);
    });
  }
}

customElements.define(ISLAND_TAG, IslandElement);

/** Starts the page's islands whose components are in this module. */
export function hydrateIslands(name: string, exported: Exports): void {
  modules.set(name, exported);
  for (const element of document.querySelectorAll<IslandElement>(ISLAND_TAG))
    element.connectedCallback();
}
