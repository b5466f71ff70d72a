import { SetupError } from '../settings.ts';
import type { ActionOf, Controller, ControllerClass } from './controller.ts';
import { hasAction } from './filters.ts';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface Route {
  method: Method;
  path: string;
  controller: ControllerClass;
  action: string;
}

type Verb = <C extends Controller>(
  path: string,
  controller: ControllerClass<C>,
  action: ActionOf<NoInfer<C>>,
) => void;

/** The `r` of config/routes.ts. Paths take parameters: `/posts/:id`. */
export class Router {
  readonly table: Route[] = [];

  readonly get: Verb = (...route) => this.#add('GET', ...route);
  readonly post: Verb = (...route) => this.#add('POST', ...route);
  readonly put: Verb = (...route) => this.#add('PUT', ...route);
  readonly patch: Verb = (...route) => this.#add('PATCH', ...route);
  readonly delete: Verb = (...route) => this.#add('DELETE', ...route);

  root<C extends Controller>(controller: ControllerClass<C>, action: ActionOf<NoInfer<C>>): void {
    this.get('/', controller, action);
  }

  #add(method: Method, path: string, controller: ControllerClass, action: string): void {
    if (!hasAction(controller, action)) {
      throw new SetupError(
        `config/routes.ts sends ${method} ${path} to ${controller.name}, which has no action "${action}".`,
      );
    }
    this.table.push({ method, path, controller, action });
  }
}

export function routes(draw: (r: Router) => void): Router {
  const router = new Router();
  draw(router);
  return router;
}
