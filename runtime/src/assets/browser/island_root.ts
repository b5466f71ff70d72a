// What the server renders and the browser hydrates. Both have to make the same tree.
import { Component, type ComponentType, h, type VNode } from 'preact';

export const ISLAND_TAG = 'railsish-island';

interface RootProps {
  component: ComponentType;
  /** The component's props. */
  json: string;
  idPrefix: string;
}

export class IslandRoot extends Component<RootProps> {
  /** Preact's counter for `useId`. It has no public way to set one, and every root would give the same ids. */
  readonly __m = [this.props.idPrefix, 0];

  override render(): VNode {
    return h(this.props.component, JSON.parse(this.props.json));
  }
}
