import { ApplicationController } from '#app/controllers/application_controller.ts';

/** Every controller under /api extends this one. */
export class ApiController extends ApplicationController {
  static override readsCookies = false;
  static override jsonOnly = true;
}
