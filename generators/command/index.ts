import { NamedGenerator } from '../base/named-generator.ts';
import { camelize, dasherize } from '../core/inflection.ts';
import type { Manifest } from '../core/manifest.ts';
import { nodeLayout } from '../node-app/layout.ts';

export default class CommandGenerator extends NamedGenerator {
  override readonly layout = nodeLayout;

  override manifest(m: Manifest): void {
    this.refuseRest();
    const word = dasherize(this.names.filePath);
    const assigns = { word, functionName: `${camelize(word)}Command` };

    m.template('command.ts', `src/commands/${word}.ts`, { assigns });
    m.template('command.test.ts', `test/${word}-command.test.ts`, { assigns });
    m.insert(
      'src/main.ts',
      { variable: 'commands' },
      `${word.includes('-') ? `'${word}'` : word}: ${assigns.functionName}`,
      {
        imports: [{ name: assigns.functionName, from: `./commands/${word}.ts` }],
      },
    );
  }
}
