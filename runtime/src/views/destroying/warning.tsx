import type { ComponentChildren, VNode } from 'preact';
import { translate, translateLabel, translateRich } from '../../kernel/language/messages.ts';
import { definitionOf } from '../../model/definition.ts';
import type { RecordClass } from '../../model/record.ts';
import { stateOf } from '../../model/state.ts';
import { useLoaded } from '../../rendering/render.tsx';
import { RecordLink } from '../values.tsx';
import { type Counted, type DestroyPreview, previewDestroy } from './preview.ts';
import { effectsOf, whatRefers, whyBlocked } from './sentences.ts';

export interface DestroyWarningProps {
  /** The model of the records that are about to be destroyed. */
  model: RecordClass;
  /** The ids of those records. */
  ids: readonly unknown[];
  /**
   * The text of the submit button, which is left out if the destroy is certain to fail. Without
   * this prop, neither the button nor `cancel` is shown.
   */
  button?: string;
  /** A link or button to show beside the submit button. */
  cancel?: ComponentChildren;
  /**
   * Whether the app's code might remove the blocking records, so that the button should be shown
   * anyway. By default, this is true if a model has a `beforeDestroy` callback.
   */
  mayUnblock?: boolean | undefined;
}

function isOne(groups: readonly Counted[]): boolean {
  return groups.length === 1 && groups[0]?.count === 1;
}

/** Whether something other than the records themselves is what the blocking ones refer to. */
function holdsOthers({ held }: DestroyPreview, { model, ids }: DestroyWarningProps): boolean {
  const [record] = held[0]?.records ?? [];
  const isItself =
    !record ||
    (stateOf(record).definition.table === definitionOf(model).table &&
      String(record.id) === String(ids[0]));
  return held.length > 0 && !(ids.length === 1 && isOne(held) && isItself);
}

/**
 * Describes the records that prevent these ones from being destroyed, as in "19 replies refer to
 * them". Returns `undefined` if nothing does.
 *
 * @example
 * ```ts
 * const blockers = await blockersInWords(Post, [1, 2]);
 * if (blockers) throw new HttpError(409, `The posts cannot be destroyed while ${blockers}.`);
 * ```
 */
export async function blockersInWords(
  model: RecordClass,
  ids: readonly unknown[],
): Promise<string | undefined> {
  const preview = await previewDestroy(model, ids);
  return preview.isBlocked ? whatRefers(preview, ids.length) : undefined;
}

/** "19 replies: First, Second and 17 more" */
function describe({ words, path, records, count, isPartial }: Counted): ComponentChildren {
  const group = <strong>{path ? <a href={path}>{words}</a> : words}</strong>;
  if (records.length === 0) return group;
  const names = records.map((record, index) => [index > 0 && ', ', RecordLink({ record })]);
  const values = { group, names, count: count - records.length };
  if (values.count <= 0) return translateRich('{group}: {names}', values);
  return isPartial
    ? translateRich('{group}: {names} and more', values)
    : translateRich('{group}: {names} and {count, number} more', values);
}

function Groups({ groups }: { groups: readonly Counted[] }): VNode {
  return (
    <ul class="chosen">
      {groups.map((group) => (
        <li key={group.words}>{describe(group)}</li>
      ))}
    </ul>
  );
}

function Blockers(
  props: DestroyWarningProps & { preview: DestroyPreview; isSure: boolean },
): VNode {
  const { preview, ids, isSure } = props;
  const { blocking, held } = preview;
  const isIndirect = holdsOthers(preview, props);
  const blocked = ids.length !== 1 ? 'several' : isIndirect ? 'one with others' : 'one';
  return (
    <>
      <p class="flash alert">{whyBlocked(preview, blocked, isSure)}</p>
      {blocking.some(({ records }) => records.length > 0) && (
        <div>
          <p>{translate('Destroy or change these first:')}</p>
          <Groups groups={blocking} />
        </div>
      )}
      {isIndirect && (
        <div>
          <p>{translate('They refer to:')}</p>
          <Groups groups={held} />
        </div>
      )}
    </>
  );
}

/**
 * The content of a form that confirms a destroy: which dependent records go too, which records
 * prevent it, and the buttons. Use it to confirm destroying several records. For one record,
 * `DestroyButton` is simpler.
 *
 * @example
 * ```tsx
 * function ConfirmView({ ids }: { ids: number[] }) {
 *   return (
 *     <Form action="/posts/purge" class="form card">
 *       {hiddenInputs(ids.map((id) => ['ids', String(id)]))}
 *       <DestroyWarning model={Post} ids={ids} button="Destroy" cancel={<a href="/posts">Cancel</a>} />
 *     </Form>
 *   );
 * }
 * ```
 */
export function DestroyWarning(props: DestroyWarningProps): VNode | null {
  const { model, ids, button, cancel, mayUnblock } = props;
  const preview = useLoaded(`destroy ${definitionOf(model).id} ${JSON.stringify(ids)}`, () =>
    previewDestroy(model, ids),
  );
  if (!preview) return null;
  const { isBlocked, isReplaced, hasCallbacks } = preview;
  const isSure = isBlocked && !isReplaced && !(mayUnblock ?? hasCallbacks);
  const sentences = effectsOf(preview);
  return (
    <>
      {isBlocked && <Blockers {...props} preview={preview} isSure={isSure} />}
      {(sentences.length > 0 || !isSure) && (
        <div>
          {sentences.map((sentence) => (
            <p key={sentence}>{sentence}</p>
          ))}
          {!isSure && <p>{preview.undo ?? translate('This cannot be undone.')}</p>}
        </div>
      )}
      {button && (
        <div class="actions">
          {!isSure && (
            <button type="submit" class="button danger">
              {translateLabel(button)}
            </button>
          )}
          {cancel}
        </div>
      )}
    </>
  );
}
