import { NamedGenerator, withoutSuffix } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { camelize } from '../core/words/inflection.ts';
import type { Names } from '../core/words/names.ts';
import { fromApp, fromRuntime, importsCode } from '../web/code.ts';
import { parseActions } from '../web/pages/actions.ts';

const MAILER_MEMBERS = new Set(['constructor', 'mail', 'then', 'toString', 'valueOf']);

export default class MailerGenerator extends NamedGenerator {
  override readonly synopsis = 'NAME [MAIL…]';

  protected override parseName(typed: string): Names {
    return withoutSuffix(typed, 'mailer');
  }

  override manifest(m: Manifest): void {
    const { className, filePath } = this.names;
    const added = parseActions(this.rest, 'mailer', MAILER_MEMBERS);
    const mails = parseActions([...this.earlierRest(), ...this.rest], 'mailer', MAILER_MEMBERS);
    const view = (mail: { file: string }, ending: string): string =>
      `app/views/${filePath}_mailer/${mail.file}.${ending}`;
    const imports = importsCode([
      ...fromRuntime('Mailer'),
      ...mails.flatMap((mail) => [
        { ...fromApp(`${mail.className}Html`, view(mail, 'html.tsx')), default: true },
        { ...fromApp(`${camelize(mail.file)}Text`, view(mail, 'text.ts')), default: true },
      ]),
    ]);

    m.classCollisions(`${className}Mailer`, { suffix: 'Mailer' });
    m.template('mailer.ts', `app/mailers/${filePath}_mailer.ts`, { assigns: { mails, imports } });
    for (const mail of added) {
      m.template('html.tsx', view(mail, 'html.tsx'), { assigns: { mail } });
      m.template('text.ts', view(mail, 'text.ts'), { assigns: { mail } });
    }
    if (mails.length > 0)
      m.template('mailer_test.ts', `test/unit/mailers/${filePath}_mailer_test.ts`, {
        assigns: { mails },
      });
  }
}
