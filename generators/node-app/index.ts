import { ApplicationGenerator } from '../base/application-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { nodeLayout } from '../layout/node.ts';

export default class NodeAppGenerator extends ApplicationGenerator {
  override readonly layout = nodeLayout;

  override manifest(m: Manifest): void {
    this.skeleton(m);
    this.executable(m, 'PARTS/program.js', `bin/${this.packageName}`);
    this.generatorScripts(m);
  }
}
