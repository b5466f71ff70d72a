import type { Row } from '../../database/rows.ts';
import { currentController } from '../../http/controller.ts';
import { DRAFT_FIELD, readDraft } from '../../http/forms/drafts.ts';
import { SecurityViolation } from '../../model/access/field_checks.ts';
import { KEPT_PREFIX } from '../../model/fields/attachments.ts';
import type { AnyModel } from '../../model/model.ts';
import { stateOf } from '../../model/state.ts';
import { useLoaded } from '../../rendering/render.tsx';
import { placeOf } from '../rows/place.ts';

const drafts = new WeakMap<AnyModel, Row>();

/** What the record's form was filled from: the request, or a draft. */
export function sentFieldsOf(record: AnyModel): Row {
  return placeOf(record)?.sent ?? drafts.get(record) ?? currentController().body;
}

/** Its files stay in the store until the form is sent. A field that the user may no longer change stays as it is. */
function fillFromDraft(record: AnyModel, draft: Row): void {
  const fields = Object.entries(draft).filter(([name]) => !name.startsWith(KEPT_PREFIX));
  for (const name of stateOf(record).definition.fields.keys())
    try {
      record.fill(Object.fromEntries(fields), [name]);
    } catch (error) {
      if (!(error instanceof SecurityViolation)) throw error;
    }
  drafts.set(record, draft);
}

/** Fills the record from the draft that the page's address names. Gives nothing if it names none. */
export function useDraft(record: AnyModel, action: string): 'restored' | 'gone' | undefined {
  const controller = currentController();
  if (controller.isPost || !controller.param(DRAFT_FIELD)) return undefined;
  return useLoaded(`draft ${action}`, async () => {
    const draft = await readDraft(controller);
    if (!draft) return 'gone';
    // A page may have several forms.
    if (draft.action !== action) return undefined;
    fillFromDraft(record, draft.fields);
    return 'restored';
  });
}
