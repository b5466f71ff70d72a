import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { camelize, dasherize } from '../core/words/inflection.ts';
import { nodeLayout } from '../layout/node.ts';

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
