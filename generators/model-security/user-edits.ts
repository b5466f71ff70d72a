import type { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { ADMINISTRATORS_RULE, ROLES, staticOf } from '../web/access/ownership.ts';
import { directOwnerOf, ownRowRules } from '../web/access/row-rules.ts';
import { askOnAdminPages, fieldsAskedAtSignUp } from '../web/access/sign-up.ts';
import { fromApp, fromRuntime, valueCode } from '../web/code.ts';
import {
  FIELDS,
  fixtureFile,
  fixtureLabels,
  modelFile,
  modelNamed,
  readFields,
  readModel,
  readModels,
} from '../web/models/models.ts';
import { readTable } from '../web/schema/schema.ts';

// What model-security adds to the model of users, and to its fixtures.

const ROLE_FIELDS = ['admin', 'activated'];

export function addRoles(m: Manifest, generator: NamedGenerator, file: string): void {
  const model = modelNamed(generator.names);
  for (const name of ROLE_FIELDS)
    m.insert(file, FIELDS, `${name}: boolean()`, { imports: fromRuntime('boolean') });
  m.insert(file, FIELDS, 'awaits_activation: secret(boolean())', {
    imports: fromRuntime('boolean', 'secret'),
  });
  m.insert(file, { class: model.className, part: 'extends' }, 'roles', {
    imports: [fromApp('roles', ROLES)],
  });

  const labels = generator.remember('fixtures', () => [
    ...new Set(['one', 'two', ...fixtureLabels(generator.project.tree, model)]),
  ]);
  for (const property of labels) {
    const lines = [...(property === 'one' ? ['admin: true'] : []), 'activated: true'];
    for (const line of lines)
      m.insert(fixtureFile(model), { call: 'fixtures', property }, line, { optional: true });
  }
}

export function addRules(m: Manifest, generator: NamedGenerator, file: string): void {
  const { tree } = generator.project;
  const model = readModel(tree, generator.names.filePath);
  // Fields that the user added were open until now. They become their owner's, like the email.
  const added = (model ? readFields(tree, model) : [])
    .map(({ name }) => name)
    .filter((name) => !ROLE_FIELDS.includes(name));
  const own = generator.remember('own fields', () => [...new Set(['login', 'email', ...added])]);
  for (const path of readTable(tree, generator.names.tableName)?.sourcesOf(
    own.flatMap((name) => [name, `${name}_id`]),
  ) ?? [])
    m.needs(path);
  const rules = [
    ["this.letAccess('all', { if: admin });", fromApp('admin', ROLES)],
    ["this.letRead('login', { if: always });", ...fromRuntime('always')],
    [`this.letAccess(${valueCode(own)}, { if: self });`, fromApp('self', ROLES)],
    [
      "this.letWrite(['password', 'password_confirmation', 'old_password'], { if: self });",
      fromApp('self', ROLES),
    ],
  ] as const;
  for (const [code, ...imports] of rules)
    m.insert(file, { class: generator.names.className, part: 'static' }, code, { imports });
}

/** The new pages ask for the required fields that the user has added, as the sign-up does. */
export function addOwnFields(m: Manifest, generator: NamedGenerator): void {
  for (const field of fieldsAskedAtSignUp(generator))
    askOnAdminPages(m, modelNamed(generator.names), field);
}

/** Administrators see the records that are private to their owners. A model that is made later says so itself. */
export function addOversight(m: Manifest, generator: NamedGenerator): void {
  const {
    replays,
    project: { tree },
  } = generator;
  const found =
    replays || tree.exists(ROLES)
      ? []
      : readModels(tree).filter(
          (model) => directOwnerOf(tree, model) && ownRowRules(tree, model) === 'some',
        );
  const paths =
    found.length > 0 || replays?.memory?.overseen
      ? generator.remember('overseen', () => found.map(({ filePath }) => filePath))
      : [];
  for (const model of paths.flatMap((path) => readModel(tree, path) ?? []))
    m.insert(modelFile(model), staticOf(model), ADMINISTRATORS_RULE, {
      optional: true,
      dispensable: true,
    });
}
