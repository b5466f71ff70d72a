import type { Node } from '@babel/types';
import { extractItems, type Item } from '../../core/syntax/edits.ts';
import type { Import } from '../../core/syntax/imports.ts';
import { findList, type Place } from '../../core/syntax/places.ts';
import {
  endOf,
  keyOf,
  parseSource,
  ShapeError,
  startOf,
  stringOf,
} from '../../core/syntax/source.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { plural, underscore } from '../../core/words/inflection.ts';
import { Names } from '../../core/words/names.ts';
import { Refusal } from '../../core/words/refusal.ts';
import { MODELS } from '../../layout/web.ts';
import { fromApp } from '../code.ts';
import { type Attribute, fieldFunction, isLink, TYPES } from '../fields/attributes.ts';
import { ClassSetup, type SetupCall } from '../reading/class-setup.ts';

/** A model of the app, as its file declares it. */
export interface AppModel {
  className: string;
  table: string;
  /** `admin/city` */
  filePath: string;
  /** `admin/cities` */
  pluralPath: string;
  /** Its table was made elsewhere. */
  isExisting?: boolean;
}

const FIELD_TYPES = new Map<string, Attribute['type']>([
  ...TYPES.map((type) => [fieldFunction(type), type] as const),
  // No attribute makes these, and forms take them as text.
  ['uuid', 'string'],
  ['bigint', 'decimal'],
  ['binary', 'text'],
]);

export const FIELDS: Place = { call: 'model' };

export function modelFile({ filePath }: Pick<AppModel, 'filePath'>): string {
  return `${MODELS}/${filePath}.ts`;
}

export function fixtureFile({ pluralPath }: AppModel): string {
  return `test/fixtures/${pluralPath}.ts`;
}

export function unitTestFile({ filePath }: AppModel): string {
  return `test/unit/${filePath}_test.ts`;
}

export function modelNamed({ className, tableName, filePath, pluralPath }: Names): AppModel {
  return { className, table: tableName, filePath, pluralPath };
}

type ModelClass = Pick<AppModel, 'filePath' | 'className'>;

/** The call of `model()` that the class extends, also through concerns and base classes. */
export function modelCall(tree: Tree, model: ModelClass): SetupCall | undefined {
  return new ClassSetup(tree, modelFile(model), model.className).calls('model')[0];
}

/** An option of `model()`, such as `readOnly`: true or false where it is written so, or else its code. */
export function tableOption(
  tree: Tree,
  model: ModelClass,
  key: string,
): boolean | Node | undefined {
  const options = modelCall(tree, model)?.args[2];
  const properties = options?.type === 'ObjectExpression' ? options.properties : [];
  const found = properties.find((each) => keyOf(each) === key);
  if (found?.type !== 'ObjectProperty') return undefined;
  return found.value.type === 'BooleanLiteral' ? found.value.value : found.value;
}

export function readModel(tree: Tree, filePath: string): AppModel | undefined {
  const declaration =
    /^export (?:default )?class (\w+)\s+extends[^{;]*?\bmodel\(\s*(['"`])((?:(?!\2)[^\\\n])+)\2/m;
  const text = tree.text(`${MODELS}/${filePath}.ts`)?.replace(/^\uFEFF/, '') ?? '';
  const [, className, , table] = declaration.exec(text) ?? [];
  if (!className || !table) return undefined;
  // Most models are spared the parser.
  const existing =
    text.includes('existing') && tableOption(tree, { filePath, className }, 'existing');
  if (existing === true || /\W/.test(table))
    return { className, table, filePath, pluralPath: plural(filePath), isExisting: true };
  const folder = filePath.slice(0, filePath.lastIndexOf('/') + 1);
  const prefix = folder.replaceAll('/', '_');
  const afterClass = { className, table, filePath, pluralPath: plural(filePath) };
  const afterTable = { ...afterClass, pluralPath: folder + table.slice(prefix.length) };
  // When only the table is renamed, the fixtures and the controller keep their names.
  const isRenamed = !tree.exists(fixtureFile(afterTable)) && tree.exists(fixtureFile(afterClass));
  return table.startsWith(prefix) && !isRenamed ? afterTable : afterClass;
}

/** A model whose class extends another, which calls `model()`. */
function readSubclass(
  tree: Tree,
  { filePath, className, pluralPath }: Names,
): AppModel | undefined {
  const table =
    tree.exists(modelFile({ filePath })) &&
    stringOf(modelCall(tree, { filePath, className })?.args[0]);
  return table ? { className, table, filePath, pluralPath } : undefined;
}

/** Whether the app has this model, in any form. */
export function hasModel(tree: Tree, names: Names): boolean {
  return (readModel(tree, names.filePath) ?? readSubclass(tree, names)) !== undefined;
}

export function readModels(tree: Tree): AppModel[] {
  return tree
    .files(MODELS)
    .flatMap((path) => readModel(tree, path.slice(MODELS.length + 1).replace(/\.ts$/, '')) ?? []);
}

/** Finds a model by a typed name: beside `near` first, then anywhere. `near` itself need not be written yet. */
export function findModel(tree: Tree, typed: string, near?: AppModel): AppModel | undefined {
  const names = new Names(typed);
  const { filePath, className } = names;
  const at = (path: string): AppModel | undefined =>
    path === near?.filePath ? near : readModel(tree, path);
  const sibling = near && at(near.filePath.replace(/[^/]*$/, filePath));
  const sameClass = (model: AppModel): boolean =>
    underscore(model.className) === underscore(className);
  return (
    sibling ??
    at(filePath) ??
    [...(near ? [near] : []), ...readModels(tree)].find(sameClass) ??
    readSubclass(tree, names)
  );
}

function attributeOf(property: Node, text: string): Attribute[] {
  const name = keyOf(property);
  const call =
    property.type === 'ObjectProperty' && property.value.type === 'CallExpression'
      ? property.value
      : undefined;
  const type = call?.callee.type === 'Identifier' ? FIELD_TYPES.get(call.callee.name) : undefined;
  if (
    !name ||
    !call ||
    !type ||
    (name === 'id' && !/\brequired: true/.test(text.slice(startOf(call), endOf(call))))
  )
    return [];

  const [first] = call.arguments;
  const options = call.arguments.find((node) => node.type === 'ObjectExpression')?.properties ?? [];
  const nodeOf = (key: string): Node | undefined => {
    const found = options.find((node) => keyOf(node) === key);
    return found?.type === 'ObjectProperty' ? found.value : undefined;
  };
  if (nodeOf('inverse')) return [];
  const initial = nodeOf('default');
  const option = (key: string): number | undefined => {
    const value = nodeOf(key);
    return value?.type === 'NumericLiteral' || value?.type === 'BooleanLiteral'
      ? Number(value.value)
      : undefined;
  };
  return [
    {
      name,
      type,
      required: option('required') === 1,
      index: option('unique') ? 'uniq' : undefined,
      ...(option('ignoreCase') === 1 && { ignoreCase: true }),
      ...(type === 'slug' && { source: stringOf(first) }),
      limit: type === 'string' ? option('maxLength') : undefined,
      precision: option('precision'),
      scale: option('scale'),
      initial: initial && text.slice(startOf(initial), endOf(initial)),
      prefix: option('prefix') === 1,
      values:
        first?.type === 'ArrayExpression'
          ? first.elements.flatMap((node) => stringOf(node) ?? [])
          : undefined,
      target:
        first?.type === 'ArrowFunctionExpression' && first.body.type === 'Identifier'
          ? first.body.name
          : undefined,
    },
  ];
}

/** The references that a `belongsToOneOf` names, each with what its attribute says of the whole. */
function membersIn(property: Node, text: string): [string, Attribute['oneOf']][] {
  const name = keyOf(property);
  const call = property.type === 'ObjectProperty' && property.value;
  if (!name || !call || call.type !== 'CallExpression') return [];
  const [list] = call.arguments;
  const code = text.slice(startOf(call), endOf(call));
  if (!code.startsWith('belongsToOneOf(') || list?.type !== 'ArrayExpression') return [];
  const oneOf = { name, required: /\brequired:\s*true/.test(code) };
  return list.elements.map((node) => [stringOf(node) ?? '', oneOf]);
}

/** The model's fields that are stored in its table. */
export function readFields(tree: Tree, model: AppModel): Attribute[] {
  return readEditable(tree, model).filter((attribute) => !isLink(attribute));
}

/** Those, and the links that are its own. */
export function readEditable(tree: Tree, model: AppModel): Attribute[] {
  try {
    const isOwn = readModel(tree, model.filePath) !== undefined;
    const path = (!isOwn && modelCall(tree, model)?.path) || modelFile(model);
    const source = parseSource(tree.text(path) ?? '', path);
    const { items } = findList(source, FIELDS);
    const oneOfs = new Map(items.flatMap((item) => membersIn(item, source.text)));
    return items
      .flatMap((item) => attributeOf(item, source.text))
      .map((each) => (oneOfs.has(each.name) ? { ...each, oneOf: oneOfs.get(each.name) } : each));
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new Refusal(
      `The fields in ${modelFile(model)} cannot be read: ${error.message}. Fix the file and run the command again.`,
    );
  }
}

/** The labels of the model's fixtures; none if it has no file of them that can be followed. */
export function fixtureLabels(tree: Tree, model: AppModel): string[] {
  return readItems(tree, fixtureFile(model), { call: 'fixtures' }).flatMap(({ key }) => key ?? []);
}

/** What stands at a place; nothing if the file is gone or cannot be followed. */
export function readItems(tree: Tree, path: string, place: Place): Item[] {
  try {
    return extractItems(parseSource(tree.text(path) ?? '', path), place);
  } catch (error) {
    if (error instanceof ShapeError) return [];
    throw error;
  }
}

/** Whether it is the model that basic-auth made. */
export function signsIn(tree: Tree, model: AppModel): boolean {
  // Most models are spared the parser.
  if (!tree.text(modelFile(model))?.includes('password_hash')) return false;
  return readItems(tree, modelFile(model), FIELDS).some(
    ({ key, code }) => key === 'password_hash' && code.includes('secret('),
  );
}

export function modelImport(model: AppModel): Import {
  return fromApp(model.className, modelFile(model));
}

export const FIRST_UUID = '00000000-0000-7000-8000-000000000001';

/** The id of the model's first fixture. */
export function firstId(tree: Tree, model: AppModel): string {
  return /^\s*id: uuid\(/m.test(tree.text(modelFile(model)) ?? '') ? FIRST_UUID : '1';
}
