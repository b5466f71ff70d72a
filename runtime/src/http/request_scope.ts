import type { Activity, Scope } from '../kernel/scope.ts';
import type { Controller } from './controller.ts';

/** A request, in the terms of the models. */
class Request implements Activity {
  readonly #controller: Controller;

  constructor(controller: Controller) {
    this.#controller = controller;
  }

  get name(): string {
    return `${this.#controller.constructor.name}#${this.#controller.actionName}`;
  }

  get isTyped(): boolean {
    return this.#controller.sentJson;
  }

  get hasLocalTimes(): boolean {
    return !this.#controller.sentJson && !this.#controller.wantsJson;
  }

  get rounded(): ReadonlySet<number> | null {
    return this.#controller.request.roundedNumbers;
  }
}

/** What makes a controller the current one. */
export function scopeOf(controller: Controller): Scope {
  return { controller, activity: new Request(controller) };
}
