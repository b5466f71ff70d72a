import type { VNode } from 'preact';
import { type ControllerClass, currentController } from '../../http/controller.ts';
import { mayUse } from '../../http/mounts.ts';
import { SecurityViolation } from '../../model/access/field_checks.ts';
import type { AnyModel } from '../../model/model.ts';
import { Form } from '../../views/page.tsx';
import { fillSlots } from '../../views/slots.ts';
import { addAction } from '../extension.ts';
import type { Resource } from '../options.ts';
import { Scaffolding } from '../scaffolding.ts';
import { answerRecordAction, isPossible } from './answer.ts';
import {
  declareRecordAction,
  type RecordAction,
  type RecordActionOptions,
  recordActionOf,
} from './declaration.ts';

export interface RecordActions<R extends AnyModel> {
  /**
   * `this.recordAction('close', { if: (ticket) => ticket.isOpen(), run: (ticket) => ticket.update({ status: 'closed' }) })`
   * gives a button on the record's page, and `POST /tickets/:id/close`. It is guarded as `update` is.
   */
  recordAction(name: string, options: RecordActionOptions<R>): void;
}

/** A condition that reads a field which is closed to the visitor costs them the button, and not the page. */
function isOffered(action: RecordAction, record: AnyModel): boolean {
  try {
    return record.isWritable() && mayUse(action.name) && isPossible(action, record);
  } catch (error) {
    if (error instanceof SecurityViolation) return false;
    throw error;
  }
}

function buttonFor(action: RecordAction, resource: Resource, record: AnyModel): VNode | null {
  const controller = currentController();
  const isReplaced = recordActionOf(controller.constructor, action.name) !== action;
  if (isReplaced || !(record instanceof resource.model)) return null;
  const scaffold = Scaffolding.withoutParent(controller, resource);
  if (!scaffold.offers('update') || !isOffered(action, record)) return null;
  return (
    <Form action={`${scaffold.memberPath(record)}/${action.segment}`}>
      <button type="submit" class="button">
        {action.label}
      </button>
    </Form>
  );
}

export function recordAction(
  this: ControllerClass,
  name: string,
  options: RecordActionOptions,
): void {
  const { action, resource } = declareRecordAction(this, name, options);
  addAction(this, resource, action.name, {
    path: `/:id/${action.segment}`,
    methods: ['POST'],
    guardedAs: 'update',
    answer: (scaffold) => answerRecordAction(scaffold, action),
  });
  fillSlots(this, { recordButtons: (record) => buttonFor(action, resource, record) });
}
