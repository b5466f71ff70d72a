import { ApplicationController } from '#app/controllers/application_controller.ts';
import ShowView from '#app/views/front_page/show.tsx';

export class FrontPageController extends ApplicationController {
  show() {
    return this.render(ShowView);
  }
}
