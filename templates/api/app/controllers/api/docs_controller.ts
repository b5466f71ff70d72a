import { ApplicationController } from '#app/controllers/application_controller.ts';
import { ApiDocs, describeApi } from '#railsish/api';

/** What the description says of the API itself. Its title is the app's name. */
export const API_INFO = { version: '1.0.0' };

export class ApiDocsController extends ApplicationController {
  async file() {
    return this.json(await describeApi(API_INFO));
  }

  async page() {
    return this.render(ApiDocs, { api: await describeApi(API_INFO), file: '/api/openapi.json' });
  }
}
