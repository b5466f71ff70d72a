import type { Activity, Scope } from '../kernel/scope.ts';
import type { Controller } from './controller.ts';
import { localeOf } from './language_choice.ts';

/** A request, in the terms of the models. */
class Request implements Activity {
  readonly #controller: Controller;
  #isForProgram: boolean | undefined;

  constructor(controller: Controller) {
    this.#controller = controller;
  }

  get name(): string {
    return `${this.#controller.constructor.name}#${this.#controller.actionName}`;
  }

  get locale(): string | undefined {
    return localeOf(this.#controller.request);
  }

  get isForProgram(): boolean {
    // A page's script sends this header if it shows the answer's errors to the visitor.
    this.#isForProgram ??=
      this.#controller.wantsJson && !this.#controller.request.headers['x-for-page'];
    return this.#isForProgram;
  }

  get isTyped(): boolean {
    return this.#controller.sentJson;
  }

  get hasLocalTimes(): boolean {
    return !this.#controller.sentJson && !this.#controller.wantsJson;
  }

  get form(): Readonly<Record<string, unknown>> | undefined {
    return this.hasLocalTimes ? this.#controller.body : undefined;
  }

  get rounded(): ReadonlySet<number> | null {
    return this.#controller.request.roundedNumbers;
  }
}

/** What makes a controller the current one. */
export function scopeOf(controller: Controller): Scope {
  return { controller, activity: new Request(controller) };
}
