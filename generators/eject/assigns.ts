import type { Assigns } from '../core/actions/run.ts';
import type { Tree } from '../core/tree/tree.ts';
import { camelize, humanize } from '../core/words/inflection.ts';
import { literal } from '../core/words/literal.ts';
import { freeVariable } from '../layout/reserved.ts';
import { directOwnerOf } from '../web/access/ownership.ts';
import { fromRuntime, guardedJsx, importsCode, jsxTag, valueCode } from '../web/code.ts';
import { columnOf } from '../web/fields/attributes.ts';
import type { AppModel } from '../web/models/models.ts';
import { findModel, modelFile, modelImport, readEditable } from '../web/models/models.ts';
import { exportsName } from '../web/runtime.ts';
import type { ScaffoldSource } from './scaffold-source.ts';

/** What the templates of ejected actions and views are filled with. */
export function ejectAssigns(source: ScaffoldSource, tree: Tree): Assigns {
  const { model, parent, offers } = source;
  const isCurrent = exportsName(tree, 'mayUse');
  const all = readEditable(tree, model);
  const reference =
    parent &&
    all.find(
      ({ type, target }) =>
        type === 'references' && findModel(tree, target ?? 'none')?.table === parent.table,
    );
  const fields = all.filter((field) => field !== reference);
  const references = fields
    .filter(({ type }) => (type === 'references' && !source.isApi) || type === 'many')
    .map(({ name }) => literal(name));
  const variable = freeVariable(camelize(model.filePath.replace(/^.*\//, '')), 'record');
  const ownership = reference ? `{ ${columnOf(reference)}: parent.id }` : '';
  const scoped = `${model.className}${ownership && `.where(${ownership})`}`;
  const preloaded = references.length > 0 ? `${scoped}.preload(${references.join(', ')})` : scoped;

  // A key of another program's may be any text.
  const segment = (record: string, of: AppModel | undefined): string =>
    `\${${of?.isExisting ? `segmentOf(${record})` : `${record}.id`}}`;
  /** The code for a path under the list's. */
  const path = (tail = ''): string => {
    const text =
      source.path.replace(/:\w+/g, () => segment('parent', parent)) +
      tail.replace(':id', segment(variable, model));
    return text.includes('${') ? `\`${text}\`` : literal(text);
  };
  const listPath = offers('list') ? path() : "'/'";
  const attribute = (code: string): string =>
    /^'[^"{}&\\]*'$/.test(code) ? `"${code.slice(1, -1)}"` : `{${code}}`;
  const types = [model, ...(parent ? [parent] : [])].map((each) => ({
    ...modelImport(each),
    name: `type ${each.className}`,
  }));
  return {
    ...source,
    className: model.className,
    variable,
    fields: fields.map(({ name }) => name),
    editable: fields.map(({ name }) => name).filter((name) => name !== directOwnerOf(tree, model)),
    stamps: /\btimestamps: false/.test(tree.text(modelFile(model)) ?? '')
      ? []
      : ['created_at', 'updated_at'],
    modelImport: modelImport(model),
    blank: reference
      ? `unrestricted(() => ${model.className}.build({ ${reference.name === 'parent' ? '' : `${reference.name}: `}parent }))`
      : `${model.className}.build()`,
    // An app that has not been updated gets the views that its runtime can serve.
    mayUse: (...actions: string[]) =>
      isCurrent ? `mayUse(${actions.map(literal).join(', ')}) && ` : '',
    children: isCurrent ? 'Children' : 'ChildLinks',
    scoped,
    preloaded,
    path,
    listPath,
    trail: `[${[parent && 'parent', offers('list') && `[${literal(source.pluralName)}, ${listPath}]`].filter(Boolean).join(', ')}]`,
    recordPath: offers('show') ? path('/:id') : listPath,
    findParent:
      parent && reference
        ? `const parent = await ${parent.className}.find(this.params.${columnOf(reference)});\n  `
        : '',
    props: (own: string) => `{ ${own}${parent ? ', parent' : ''} }`,
    propTypes: (own: string) => `{ ${own}${parent ? `; parent: ${parent.className}` : ''} }`,
    recordProp: variable === 'record' ? 'record' : `record: ${variable}`,
    imports: (runtime: (string | false)[], ...others: { name: string; from: string }[]) =>
      importsCode([
        ...types,
        ...others,
        ...fromRuntime(...runtime.filter((name) => name !== false)),
      ]),
    attribute,
    text: (words: string) => (/[{}<>&]/.test(words) ? `{${literal(words)}}` : words),
    humanize,
    guardedJsx,
    jsxTag,
    valueCode,
  };
}
