import type { NamedGenerator } from '../../base/named-generator.ts';
import type { Manifest } from '../../core/actions/manifest.ts';
import type { Place } from '../../core/syntax/places.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { literal } from '../../core/words/literal.ts';
import { fromApp, fromRuntime } from '../code.ts';
import { type Attribute, formatAttribute, parseAttributes } from '../fields/attributes.ts';
import { Field } from '../fields/field.ts';
import { type AppModel, modelFile, readFields, readModel } from '../models/models.ts';
import {
  inFillLists,
  mentions,
  type NewNames,
  renameKey,
  renameStrings,
  withName,
} from '../models/name-lists.ts';

// Nobody could sign up if users had a required field that the pages of basic-auth and model-security did not ask for.

const ROLES = 'app/models/concerns/roles.ts';
const OPTIONAL = { optional: true };

/** The code that makes a user. */
interface Pages {
  controller: { path: string; place: Place; actions: string[] };
  views: { path: string; element: 'RecordForm' | 'dl' }[];
  /** `distinct` is code for a text that no other user has. */
  tests: { path: string; place: Place; distinct: string }[];
}

function signUpPages({ className, filePath }: AppModel): Pages {
  return {
    controller: {
      path: `app/controllers/${filePath}_controller.ts`,
      place: { class: `${className}Controller` },
      actions: ['signup'],
    },
    views: [{ path: `app/views/${filePath}/signup.tsx`, element: 'RecordForm' }],
    tests: [
      {
        path: `test/functional/${filePath}_controller_test.ts`,
        place: { variable: 'fields' },
        distinct: "'three'",
      },
      {
        path: `test/unit/${filePath}_test.ts`,
        place: { call: `${className}.build` },
        distinct: 'login',
      },
    ],
  };
}

function adminPages({ className, filePath }: AppModel): Pages {
  const test = `test/functional/${filePath}_admin_controller_test.ts`;
  return {
    controller: {
      path: `app/controllers/${filePath}_admin_controller.ts`,
      place: { class: `${className}AdminController` },
      actions: ['new', 'edit'],
    },
    views: [
      { path: `app/views/${filePath}/new.tsx`, element: 'RecordForm' },
      { path: `app/views/${filePath}/edit.tsx`, element: 'RecordForm' },
      { path: `app/views/${filePath}/show.tsx`, element: 'dl' },
    ],
    tests: [
      { path: test, place: { call: 'browser.post' }, distinct: 'login' },
      { path: test, place: { call: `${className}.create` }, distinct: "'three'" },
    ],
  };
}

/** The form after a first login through a provider finds its fields by itself, but its test has to fill them. */
function openidTest({ filePath }: AppModel): Pages['tests'][number] {
  return {
    path: `test/functional/${filePath}_openid_controller_test.ts`,
    place: { variable: 'fields' },
    distinct: 'login',
  };
}

function fillInTest(m: Manifest, test: Pages['tests'][number], field: Field): void {
  const { type, index } = field.attribute;
  const isDistinct = index === 'uniq' && (type === 'string' || type === 'text');
  const value = field.target ? '1' : isDistinct ? test.distinct : field.sample(8);
  m.insert(test.path, test.place, `${field.column}: ${value}`, {
    ...OPTIONAL,
    imports: field.fixtureImports,
  });
}

function ask(m: Manifest, { controller, views, tests }: Pages, field: Field): void {
  const { name } = field;
  m.rewrite(
    controller.path,
    controller.place,
    inFillLists(controller.actions, (list) => withName(list, name)),
    OPTIONAL,
  );
  for (const { path, element } of views) {
    const component = element === 'dl' ? 'FieldDetail' : 'FormField';
    m.insert(path, { element }, `<${component} name="${name}" record={user} />`, {
      ...OPTIONAL,
      imports: fromRuntime(component),
    });
  }
  for (const test of tests) fillInTest(m, test, field);
}

export function isAskedAtSignUp({ name, required, initial }: Attribute): boolean {
  return required && !initial && name !== 'login' && name !== 'email';
}

/** The required fields that the user had added to the generator's user model when it first ran. */
export function fieldsAskedAtSignUp(generator: NamedGenerator): Field[] {
  const {
    replays,
    project: { tree },
  } = generator;
  const model = readModel(tree, generator.names.filePath);
  if (!model) return [];
  const asked = (replays ? [] : readFields(tree, model))
    .filter(isAskedAtSignUp)
    .map(formatAttribute);
  const words =
    asked.length > 0 || replays?.memory?.asked ? generator.remember('asked', () => asked) : [];
  return parseAttributes(words).map((attribute) => new Field(attribute, model, generator));
}

export function askInOpenidTest(m: Manifest, model: AppModel, field: Field): void {
  fillInTest(m, openidTest(model), field);
}

export function askOnAdminPages(m: Manifest, model: AppModel, field: Field): void {
  ask(m, adminPages(model), field);
}

export function askAtSignUp(m: Manifest, model: AppModel, field: Field, tree: Tree): void {
  ask(m, signUpPages(model), field);
  if (tree.exists(openidTest(model).path)) askInOpenidTest(m, model, field);
  if (!tree.exists(ROLES)) return;
  askOnAdminPages(m, model, field);
  m.insert(
    modelFile(model),
    { class: model.className, part: 'static' },
    `this.letAccess(${literal(field.name)}, { if: self });`,
    { imports: [fromApp('self', ROLES)] },
  );
}

/** Follows a field that is asked for to its new name, or takes it out. */
export function renameAtSignUp(m: Manifest, model: AppModel, names: NewNames): void {
  const pages = [signUpPages(model), adminPages(model)];
  for (const { controller, views } of pages) {
    m.rewrite(
      controller.path,
      controller.place,
      inFillLists(controller.actions, (list) => renameStrings(list, names)),
      OPTIONAL,
    );
    for (const { path, element } of views) {
      const goes = [...names.values()].includes(undefined);
      m.rewrite(
        path,
        { element },
        ({ code }) =>
          /^<\w+ [^<]*\/>$/.test(code) && mentions(code, names)
            ? goes
              ? ''
              : renameStrings(code, names)
            : undefined,
        OPTIONAL,
      );
    }
  }
  for (const { path, place } of [...pages.flatMap(({ tests }) => tests), openidTest(model)]) {
    for (const [from, to] of names) {
      if (to) m.rewrite(path, place, renameKey(from, to), OPTIONAL);
      else m.remove(path, place, from, OPTIONAL);
    }
  }
}
