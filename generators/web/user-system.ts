import { NamedGenerator } from '../base/named-generator.ts';
import { underscore } from '../core/inflection.ts';
import type { Manifest } from '../core/manifest.ts';
import type { Names } from '../core/names.ts';
import { Refusal } from '../core/refusal.ts';
import { fromApp } from './code.ts';
import { modelFlags, modelNames } from './model-names.ts';

/**
 * The base of basic-auth and model-security. Their templates are plain code for a model named
 * User, which the linter can read, and another name is put in as they are copied.
 */
export class UserSystemGenerator extends NamedGenerator {
  protected override readonly defaultName: string = 'User';

  protected override parseName(typed: string): Names {
    const names = modelNames(typed, this, modelFlags());
    if (names.namespace.length > 0)
      throw new Refusal(
        `${typed} has a namespace, which the model of users cannot have. Use ${names.className}.`,
      );
    return names;
  }

  /** Variables, and the field `user` of a token, keep their names. */
  protected readonly renamed = (text: string): string => {
    const { className, singular, plural } = this.names;
    return text
      .replace(/\bUser(?=[A-Z]|\b)/g, className)
      .replace(/(?<=[/'_])users(?=['.])|(?<=_)users$/g, plural)
      .replace(/(?<=\/)user(?=[/.])|\buser(?=_(?!id\b))/g, singular);
  };

  /** Copies every template under `app/`, `test/` and so on, to the same path. */
  protected copyTemplates(m: Manifest): void {
    for (const source of this.templateFiles().filter((path) => path.includes('/'))) {
      m.file(source, this.renamed(source), { transform: this.renamed });
    }
  }

  /** Routes each page, such as `edit/:id`, by the given methods. */
  protected addRoutes(
    m: Manifest,
    controller: string,
    routes: [page: string, action: string, ...verbs: string[]][],
  ): void {
    const file = `app/controllers/${underscore(controller)}.ts`;
    const imports = [fromApp(this.renamed(controller), this.renamed(file))];
    for (const [page, action, ...verbs] of routes) {
      for (const verb of verbs)
        m.route(this.renamed(`r.${verb}('/user/${page}', ${controller}, '${action}');`), imports);
    }
  }

  protected mixIntoApplicationController(m: Manifest, concern: string): void {
    const place = { class: 'ApplicationController', part: 'extends' } as const;
    const imports = [fromApp(concern, `app/controllers/concerns/${concern}.ts`)];
    m.insert('app/controllers/application_controller.ts', place, concern, { imports });
  }
}
