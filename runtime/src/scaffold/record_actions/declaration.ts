import type { ControllerClass } from '../../http/controller.ts';
import { lineage } from '../../http/filters.ts';
import type { Actor } from '../../kernel/scope.ts';
import { assertKeys, SetupError } from '../../kernel/settings.ts';
import { camelize, humanize } from '../../kernel/text/words.ts';
import type { AnyModel } from '../../model/model.ts';
import { ACTIONS, findResource, type Resource } from '../options.ts';

export interface RecordActionOptions<R extends AnyModel = AnyModel> {
  /** The button's text. The default comes from the name: "Mark paid" for `mark_paid`. */
  label?: string;
  /**
   * Whether the action is possible now. It decides whether the button is shown, and is checked
   * again once the row is locked. It cannot be async.
   */
  if?(record: R, user: Actor | undefined): boolean;
  /** Does the work, in a transaction and with the user's access rights. A throw rolls it back. */
  run(record: R, user: Actor | undefined): unknown;
  /** The message to show after the action has succeeded. */
  notice?: string;
}

export interface RecordAction extends RecordActionOptions {
  /** The controller's method: `markPaid`. */
  name: string;
  /** The end of its path: `mark_paid`. */
  segment: string;
  label: string;
}

/**
 * Names that an action cannot have: a controller's instance properties, and the path segment for a
 * record's files.
 */
const TAKEN = ['request', 'reply', 'actionName', 'cookies', 'flash', 'currentUser', 'files'];
const EXAMPLE = "this.recordAction('close', { if: (ticket) => …, run: (ticket) => … })";

const declared = new WeakMap<object, RecordAction[]>();

/** Finds a record action by name. A subclass's action replaces an inherited one. */
export function recordActionOf(Class: object, name: string): RecordAction | undefined {
  return lineage(Class)
    .flatMap((each) => declared.get(each) ?? [])
    .findLast((action) => action.name === name);
}

function problemWith({ label, notice, run, ...rest }: RecordActionOptions): string | undefined {
  if (typeof run !== 'function') return `needs a function as run: ${EXAMPLE}`;
  if ('if' in rest && typeof rest.if !== 'function') return `needs a function as if: ${EXAMPLE}`;
  if (rest.if?.constructor.name === 'AsyncFunction')
    return 'has an async condition. The if function must return a boolean, so move checks that need await into run';
  const isText = (text: unknown): boolean =>
    text === undefined || (typeof text === 'string' && text.trim() !== '');
  return isText(label) && isText(notice)
    ? undefined
    : 'needs some text as its label and its notice';
}

function isTaken(Class: ControllerClass, name: string): boolean {
  if (declared.get(Class)?.some((action) => action.name === name)) return true;
  const prototype: object = Reflect.get(Class, 'prototype');
  const isInherited = !!recordActionOf(Class, name) && !Object.hasOwn(prototype, name);
  return [...TAKEN, ...ACTIONS].includes(name) || (name in prototype && !isInherited);
}

/** Checks a declaration, and remembers it. */
export function declareRecordAction(
  Class: ControllerClass,
  word: string,
  options: RecordActionOptions,
): { action: RecordAction; resource: Resource } {
  if (typeof word !== 'string' || !/^[a-z][a-zA-Z\d]*(_[a-z\d]+)*$/.test(word))
    throw new SetupError(
      `A record action of ${Class.name} needs a name such as close or mark_paid, and "${word}" is not one: ${EXAMPLE}.`,
    );
  const subject = `The record action "${word}" of ${Class.name}`;
  if (typeof options !== 'object' || !options)
    throw new SetupError(`${subject} needs options: ${EXAMPLE}.`);
  assertKeys(subject, options, ['label', 'if', 'run', 'notice']);
  const problem = problemWith(options);
  if (problem) throw new SetupError(`${subject} ${problem}.`);
  const resource = findResource(Class, '');
  if (!resource?.actions.includes('update'))
    throw new SetupError(
      `${subject} runs the filters of the update action, so it needs a scaffold that has update and no suffix.`,
    );
  const name = camelize(word);
  if (isTaken(Class, name))
    throw new SetupError(`${subject} has a name that the controller uses already. Choose another.`);
  const segment = word.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const action = { ...options, name, segment, label: options.label ?? humanize(word) };
  declared.set(Class, [...(declared.get(Class) ?? []), action]);
  return { action, resource };
}
