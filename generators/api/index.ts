import { Generator } from '../base/generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { Refusal } from '../core/words/refusal.ts';
import { fromApp } from '../web/code.ts';
import { API_CONTROLLER, bringTokens } from '../web/parts/api.ts';
import { needRuntime } from '../web/runtime.ts';

const DOCS = fromApp('ApiDocsController', 'app/controllers/api/docs_controller.ts');

export default class ApiGenerator extends Generator {
  override manifest(m: Manifest): void {
    if (this.args[0])
      throw new Refusal(
        `api takes no name. To add a JSON API for a model, run: ${this.commandFor('scaffold')} ${this.args[0]} --api`,
      );
    needRuntime(this, '0.1.0', 'configureServer');
    for (const { name } of [API_CONTROLLER, DOCS]) m.classCollisions(name);

    m.runtime('app:api');
    m.packages({ '@fastify/cors': '^11.4.3' });
    m.fileEach(this.templateFiles().filter((path) => path.includes('/')));
    m.insert(
      'config/server.ts',
      { call: 'configureServer' },
      "server.register(cors, apiCors('/api'));",
      {
        imports: [
          { name: 'cors', from: '@fastify/cors', default: true },
          { name: 'apiCors', from: '#railsish/api' },
        ],
      },
    );
    m.route("r.errors('/api', ApiController);", [API_CONTROLLER]);
    m.route("r.get('/api/docs', ApiDocsController, 'page');", [DOCS]);
    m.route("r.get('/api/openapi.json', ApiDocsController, 'file');", [DOCS]);
    bringTokens(m, this, 'app/controllers/concerns/authentication.ts');
    m.readme('INSTALL');
  }
}
