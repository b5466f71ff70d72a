import { join } from 'node:path';
import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { flag } from '../core/words/flags.ts';
import { dasherize } from '../core/words/inflection.ts';
import { Refusal } from '../core/words/refusal.ts';

export default class GeneratorGenerator extends NamedGenerator {
  override readonly flags = {
    package: flag.boolean('Create an npm package, in the folder generator-NAME'),
  };

  protected override findRoot(): string {
    return this.flags.package.value
      ? join(this.destinationRoot(), `generator-${dasherize(this.names.singular)}`)
      : super.findRoot();
  }

  override manifest(m: Manifest): void {
    this.refuseRest();
    if (this.names.namespace.length > 0)
      throw new Refusal(
        `A generator's name cannot have a namespace. Use ${dasherize(this.names.filePath)}.`,
      );
    const name = dasherize(this.names.singular);
    const isPackage = this.flags.package.value;
    const folder = `${isPackage ? '' : 'lib/'}generators/${name}`;
    const assigns = { name, isPackage, version: this.home.version };

    m.template('index.ts', `${folder}/index.${isPackage ? 'js' : 'ts'}`, { assigns });
    m.template('USAGE', `${folder}/USAGE`, { assigns });
    m.file('sample.ts.ejs', `${folder}/templates/${name}.ts.ejs`);
    if (!isPackage) {
      m.template('local/generator_test.ts', `${folder}/generator_test.ts`, { assigns });
      return;
    }
    m.template('package/generator.test.js', `test/${name}.test.js`, { assigns });
    for (const file of ['package.json', 'README.md'])
      m.template(`package/${file}`, file, { assigns });
    m.file('package/_gitignore', '.gitignore');
  }
}
