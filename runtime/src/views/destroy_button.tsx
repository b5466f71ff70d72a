import type { VNode } from 'preact';
import type { AnyModel } from '../model/model.ts';
import { stateOf } from '../model/state.ts';
import { markup } from '../rendering/markup.ts';
import { CascadeWarning, dependentNames } from './cascade_warning.tsx';
import { Form } from './page.tsx';

/** Asks before it destroys, without JavaScript. */
export function DestroyButton({
  record,
  action,
}: {
  record: AnyModel;
  action: string;
}): VNode | null {
  if (!record.isDestroyable()) return null;
  const others = dependentNames(record.constructor);
  const id = `destroy-${stateOf(record).definition.table}-${encodeURIComponent(record.id)}`;
  const button = markup`<button type="button" class="button danger" popovertarget="${id}">Destroy</button>`;
  const question = markup`<h2 id="${id}-question">Destroy “${String(record)}”?</h2>`;
  const also = others && markup`<p>This also destroys its ${others}.</p>`;
  // The app's own tables cascade only to links and tokens, which are not worth the queries on every page.
  const cascades =
    stateOf(record).definition.options.existing &&
    CascadeWarning({ model: Object.getPrototypeOf(record).constructor, ids: [record.id] });
  const yes = markup`<button type="submit" class="button danger">Yes, destroy it</button>`;
  const no = markup`<button type="button" class="button" popovertarget="${id}" popovertargetaction="hide">Cancel</button>`;
  const form = Form({ action, class: 'actions', children: [yes, no] });
  return markup`${button}<div id="${id}" popover="auto" class="confirm card" role="alertdialog" aria-labelledby="${id}-question">${question}${also}${cascades}<p>This cannot be undone.</p>${form}</div>`;
}
