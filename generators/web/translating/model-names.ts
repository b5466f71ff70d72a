// Names of models, fields and values come from the app's locale files, so that each is translated once.
import type { JSXElement, Node } from '@babel/types';
import type { Import } from '../../core/syntax/imports.ts';
import { descendants, stringOf } from '../../core/syntax/source.ts';
import { classify, humanize, plural, underscore } from '../../core/words/inflection.ts';
import { midSentence } from '../../core/words/labels.ts';
import type { Draft } from './draft.ts';
import { attributeOf, lastName, type Syntax, tagOf } from './syntax.ts';

/** Texts whose key must not depend on a model's name. The runtime's pages have most of them too. */
const ABOUT_A_MODEL = [
  'New {model}',
  'Edit {model}',
  'Create {model}',
  'Update {model}',
  '{Model} was successfully created',
  '{Model} was successfully updated',
  '{Model} was successfully destroyed',
  '{Model} not found',
  'All your {models}',
  'A {model} cannot lose its last owner. First make another member an owner, or destroy the {model}',
  'An {model} cannot lose its last owner. First make another member an owner, or destroy the {model}',
];
const ROLE_FILES =
  /^app\/(controllers\/concerns\/memberships\.|views\/(invitations|invitation_mailer)\/)/;

/** A model without `from` needs no import. */
export type KnownModel = Pick<Import, 'name'> & Partial<Import>;

/** Inserted code comes without its imports, so there a model is known by how it is used. */
function undeclaredModels(syntax: Syntax): KnownModel[] {
  return syntax.nodes.flatMap((node) => {
    if (node.type !== 'MemberExpression' || node.object.type !== 'Identifier') return [];
    const isQuery = /^(build|find|preload|query|where)$/.test(lastName(node) ?? '');
    return isQuery && !syntax.declarationOf(node.object) ? [{ name: node.object.name }] : [];
  });
}

export function modelsIn(syntax: Syntax): KnownModel[] {
  return [...declaredModels(syntax), ...undeclaredModels(syntax)];
}

/** The model that a file defines, and those that it imports. `currentTeam` stands for its model. */
function declaredModels({ source }: Syntax): Import[] {
  const named = (from: string, names: string[]): Import[] => {
    const [, file] = /^#app\/models\/([\w/]+)\.ts$/.exec(from) ?? [];
    // A namespace may or may not be part of the class's name.
    const name = [file?.replaceAll('/', '_'), file?.replace(/.*\//, '')]
      .map((each) => classify(each ?? ''))
      .find((each) => names.includes(each) || names.includes(`current${each}`));
    return name && !from.includes('/concerns/') ? [{ name, from }] : [];
  };
  return source.file.program.body.flatMap((node) => {
    if (node.type === 'ImportDeclaration')
      return named(
        node.source.value,
        node.specifiers.map(({ local }) => local.name),
      );
    const declaration = node.type === 'ExportNamedDeclaration' ? node.declaration : undefined;
    return declaration?.type === 'ClassDeclaration'
      ? named(`#${source.path}`, [declaration.id?.name ?? ''])
      : [];
  });
}

/** The code for a text that is a model's plural, or a known message about a model. */
export function modelText(
  draft: Draft,
  text: string,
  models: readonly KnownModel[],
): string | undefined {
  for (const { name, from } of models) {
    const [one, many] = [humanize(underscore(name)), humanize(plural(underscore(name)))];
    const words = (): string =>
      `${draft.use('modelWords')}(${from ? draft.use(name, from) : name})`;
    if (text === many) return `${words()}.Models`;
    const key = ABOUT_A_MODEL.find((each) =>
      // A renamed user model has the name of its class in the templates' sentences.
      [one, name].some(
        (start) =>
          each
            .replace('{Model}', start)
            .replaceAll('{model}', midSentence(one))
            .replace('{models}', midSentence(many)) === text,
      ),
    );
    if (key) return `${draft.use('t')}(${draft.quoted(key)}, ${words()})`;
  }
  return undefined;
}

/** The code for the label of a team's role, where a sentence has its stored value. */
export function roleInProse(draft: Draft, node: Node): string | undefined {
  if (lastName(node) !== 'role' || !ROLE_FILES.test(draft.syntax.source.path)) return undefined;
  const model = draft.use('Membership', '#app/models/membership.ts');
  const label = `${draft.use('valueLabel')}(${model}, ${draft.quoted('role')}, ${draft.codeOf(node)})`;
  return `${draft.use('inSentence', '#railsish/extend')}(${label})`;
}

/** What `humanize` from the runtime is called with. */
function humanized(syntax: Syntax, node: Node): Node | undefined {
  if (node.type !== 'CallExpression' || lastName(node.callee) !== 'humanize') return undefined;
  const isOurs = syntax.moduleOf(syntax.declarationOf(node.callee)) === '#railsish';
  return isOurs ? node.arguments[0] : undefined;
}

function fieldOf(draft: Draft, element: Node): [record: string, field: string] | undefined {
  if (element.type !== 'JSXElement') return undefined;
  const [record, name] = [attributeOf(element, 'record'), attributeOf(element, 'name')];
  if (record?.type !== 'Identifier' || !name) return undefined;
  const fixed = stringOf(name);
  return [record.name, fixed === undefined ? draft.codeOf(name) : draft.quoted(fixed)];
}

/** The list of a team's members labels its first cell with the user model's name, whatever that is. */
function memberField(draft: Draft, cell: JSXElement): string | undefined {
  const isList = draft.syntax.source.path === 'app/views/memberships/list.tsx';
  if (!isList || !draft.codeOf(cell).endsWith('>{String(membership.user)}</td>')) return undefined;
  return `${draft.use('fieldLabel')}(membership, ${draft.quoted('user')})`;
}

/** Labels a cell by its field, if that is what its label says. Returns the label that it replaced. */
export function labelCell(draft: Draft, cell: JSXElement): Node | undefined {
  const label = attributeOf(cell, 'data-label');
  const member = label?.type === 'StringLiteral' && memberField(draft, cell);
  if (member) {
    draft.replaceValue(label, member);
    return label;
  }
  const value = descendants(cell).find((node) => tagOf(node) === 'FieldValue');
  const [record, field] = (value && fieldOf(draft, value)) ?? [];
  if (!label || !record || !field) return undefined;
  // The record must be known at the cell, and not only in a loop inside it.
  const isInLoop = value && draft.syntax.functionOf(value) !== draft.syntax.functionOf(cell);
  const argument = humanized(draft.syntax, label);
  const isSame = argument
    ? draft.codeOf(argument) === field
    : /^['"]/.test(field) && stringOf(label) === humanize(field.slice(1, -1));
  if (!isSame || isInLoop) return undefined;
  draft.replaceValue(label, `${draft.use('fieldLabel')}(${record}, ${field})`);
  if (argument) draft.replaced.add('humanize');
  return label;
}

/** Labels the choices of a `<SelectField>` that are written `[value, humanize(value)]`. */
export function labelChoices(draft: Draft, select: JSXElement): void {
  const [choices, field] = [attributeOf(select, 'choices'), fieldOf(draft, select)];
  if (!choices || !field) return;
  for (const pair of descendants(choices)) {
    const [value, label] = pair.type === 'ArrayExpression' ? pair.elements : [];
    const argument = label && humanized(draft.syntax, label);
    if (!value || !argument || draft.codeOf(argument) !== draft.codeOf(value)) continue;
    draft.replace(
      label,
      `${draft.use('valueLabel')}(${[...field, draft.codeOf(value)].join(', ')})`,
    );
    draft.replaced.add('humanize');
  }
}
