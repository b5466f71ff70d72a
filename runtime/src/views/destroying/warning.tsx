import type { ComponentChildren, VNode } from 'preact';
import { humanize, listed } from '../../kernel/text/words.ts';
import { definitionOf } from '../../model/definition.ts';
import type { RecordClass } from '../../model/record.ts';
import { stateOf } from '../../model/state.ts';
import { useLoaded } from '../../rendering/render.tsx';
import { RecordLink } from '../values.tsx';
import { type Counted, type DestroyPreview, previewDestroy } from './preview.ts';

const HIDDEN_BLOCKERS = 'records that are hidden from you';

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

function inWords(groups: readonly Counted[]): string {
  return listed(groups.map(({ words }) => words));
}

function isOne(groups: readonly Counted[]): boolean {
  return groups.length === 1 && groups[0]?.count === 1;
}

function blockers({ blocking, hiddenIn }: DestroyPreview, count: number): string {
  const hidden = hiddenIn
    ? `records that are in the ${hiddenIn} or hidden from you`
    : HIDDEN_BLOCKERS;
  return `${inWords(blocking) || hidden} ${isOne(blocking) ? 'refers' : 'refer'} to ${count === 1 ? 'it' : 'them'}`;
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
  return preview.isBlocked ? blockers(preview, ids.length) : undefined;
}

function effects(preview: DestroyPreview): string[] {
  const { destroyed, unlinked, cleared, mayDestroyHidden, mayChangeHidden, isBlocked } = preview;
  const verb = (word: string): string => (isBlocked ? `would ${word}` : `${word}s`);
  const field = (key: string): string => `“${humanize(key.replace(/_id$/, ''))}”`;
  return [
    destroyed.length > 0 &&
      `This ${isBlocked ? 'would also destroy' : 'also destroys'} ${inWords(destroyed)}.`,
    mayDestroyHidden &&
      'Any records that depend on this and are hidden from you are destroyed too.',
    preview.removedIn !== undefined &&
      `Any records in the ${preview.removedIn} that depend on this are deleted for good.`,
    unlinked.length > 0 &&
      `This ${verb('remove')} the ${isOne(unlinked) ? 'link' : 'links'} with ${inWords(unlinked)}, which ${isOne(unlinked) ? 'is' : 'are'} kept.`,
    ...cleared.map(
      ({ words, keys }) => `This ${verb('clear')} ${keys.map(field).join(' or ')} in ${words}.`,
    ),
    mayChangeHidden &&
      'Any records that refer to this and are hidden from you lose that reference.',
  ].filter((sentence) => sentence !== false);
}

function Groups({ groups }: { groups: readonly Counted[] }): VNode {
  const item = ({ words, path, records, count, isPartial }: Counted): VNode => (
    <li key={words}>
      <strong>{path ? <a href={path}>{words}</a> : words}</strong>
      {records.map((record, index) => [index === 0 ? ': ' : ', ', RecordLink({ record })])}
      {records.length > 0 &&
        count > records.length &&
        ` and ${isPartial ? '' : `${(count - records.length).toLocaleString('en')} `}more`}
    </li>
  );
  return <ul class="chosen">{groups.map(item)}</ul>;
}

function Blockers(
  props: DestroyWarningProps & { preview: DestroyPreview; isSure: boolean },
): VNode {
  const { preview, ids, isSure } = props;
  const { blocking, held } = preview;
  const [subject, object] = ids.length === 1 ? ['This', 'it'] : ['These', 'them'];
  const isIndirect = ids.length === 1 && holdsOthers(preview, props);
  return (
    <>
      <p class="flash alert">
        {subject} {isSure ? 'cannot' : 'probably cannot'} be destroyed while{' '}
        {blockers(preview, ids.length)}
        {isIndirect && ` or to what goes with ${object}`}.
      </p>
      {blocking.some(({ records }) => records.length > 0) && (
        <div>
          <p>Destroy or change these first:</p>
          <Groups groups={blocking} />
        </div>
      )}
      {holdsOthers(preview, props) && (
        <div>
          <p>They refer to:</p>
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
  const sentences = effects(preview);
  return (
    <>
      {isBlocked && <Blockers {...props} preview={preview} isSure={isSure} />}
      {(sentences.length > 0 || !isSure) && (
        <div>
          {sentences.map((sentence) => (
            <p key={sentence}>{sentence}</p>
          ))}
          {!isSure && <p>{preview.undo ?? 'This cannot be undone.'}</p>}
        </div>
      )}
      {button && (
        <div class="actions">
          {!isSure && (
            <button type="submit" class="button danger">
              {button}
            </button>
          )}
          {cancel}
        </div>
      )}
    </>
  );
}
