import type { VNode } from 'preact';
import { type ControllerClass, currentController } from '../../http/controller.ts';
import { mayUse } from '../../http/mounts.ts';
import { translateLabel } from '../../kernel/language/messages.ts';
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

/** The static method that `scaffold` adds to a controller. */
export interface RecordActions<R extends AnyModel> {
  /**
   * Adds a button to the record's page, and a route such as `POST /posts/:id/publish`. Call it in a
   * `static` block. Whoever may update the record may use it: the filters of `update` run first.
   *
   * @example
   * ```ts
   * class PostsController extends scaffold(ApplicationController, Post) {
   *   static {
   *     this.recordAction('publish', { run: (post) => post.update({ published: true }) });
   *   }
   * }
   * ```
   */
  recordAction(name: string, options: RecordActionOptions<R>): void;
}

/**
 * If the condition reads a field that the visitor may not read, this hides the button instead of
 * failing the page.
 */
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
        {translateLabel(action.label)}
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
