import type { VNode } from 'preact';
import { humanize, listed } from '../kernel/text/words.ts';
import { definitionOf } from '../model/definition.ts';
import type { RecordClass } from '../model/record.ts';
import { dependentsOf } from '../model/write/dependents.ts';
import { useLoaded } from '../rendering/render.tsx';
import { previewDestroy } from './destroy_preview.ts';

export interface CascadeWarningProps {
  model: RecordClass;
  /** Of the records that are about to be destroyed. */
  ids: readonly unknown[];
}

/** For a confirmation: names and counts the rows that the database would delete with the records. */
export function CascadeWarning({ model, ids }: CascadeWarningProps): VNode | null {
  const preview = useLoaded(`cascades ${definitionOf(model).id} ${JSON.stringify(ids)}`, () =>
    previewDestroy(model, ids),
  );
  if (!preview) return null;
  const { groups, isPartial, mayIncludeHidden } = preview;
  const counts = groups.map(({ name, count }) => `${count.toLocaleString('en')} ${name}`);
  const sentences = [
    counts.length > 0 && `This also destroys ${isPartial ? 'at least ' : ''}${listed(counts)}.`,
    mayIncludeHidden &&
      'Any records that depend on this and are hidden from you are destroyed too.',
  ].filter(Boolean);
  return sentences.length > 0 ? <p>{sentences.join(' ')}</p> : null;
}

/** For a page that asks before it destroys these records: all that would go with them. */
export function DestroyWarning({ model, ids }: CascadeWarningProps): VNode {
  const others = dependentNames(model);
  return (
    <>
      <CascadeWarning model={model} ids={ids} />
      <p>{others && `This also destroys their ${others}. `}This cannot be undone.</p>
    </>
  );
}

/** "comments and likes" */
export function dependentNames(model: object): string {
  return listed(dependentsOf(definitionOf(model)).map(([name]) => humanize(name).toLowerCase()));
}
