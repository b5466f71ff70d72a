import { FrontPageController } from '#app/controllers/front_page_controller.ts';
import { routes } from '#railsish';

export default routes((r) => {
  r.root(FrontPageController, 'show');
});
