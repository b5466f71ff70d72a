import type { Assigns } from '../core/actions/run.ts';
import type { Tree } from '../core/tree/tree.ts';
import { camelize, humanize } from '../core/words/inflection.ts';
import { midSentence } from '../core/words/labels.ts';
import { literal } from '../core/words/literal.ts';
import { Refusal } from '../core/words/refusal.ts';
import { freeVariable } from '../layout/reserved.ts';
import { directOwnerOf } from '../web/access/row-rules.ts';
import { teamKeyOf, teamModel } from '../web/access/teams.ts';
import { fromRuntime, guardedJsx, importsCode, jsxTag, valueCode } from '../web/code.ts';
import type { AppModel } from '../web/models/models.ts';
import {
  findModel,
  modelFile,
  modelImport,
  readFields,
  tableOption,
} from '../web/models/models.ts';
import { ClassSetup } from '../web/reading/class-setup.ts';
import { hasRuntime } from '../web/runtime.ts';
import { labelFields } from './fields.ts';
import type { ScaffoldSource } from './scaffold-source.ts';

function mayHaveWriteRules(tree: Tree, model: AppModel): boolean {
  const setup = new ClassSetup(tree, modelFile(model), model.className);
  return !setup.isComplete || setup.calls('letWrite', 'letAccess').length > 0;
}

/** What the templates of ejected actions and views are filled with. With `defers`, the views ask the model what to show. */
export function ejectAssigns(source: ScaffoldSource, tree: Tree, defers: boolean): Assigns {
  const { model, parent, offers, shown: all } = source;
  const isCurrent = hasRuntime(tree, '0.1.0');
  const reference =
    parent &&
    all.find(
      ({ maker, target }) =>
        maker === 'belongsTo' && findModel(tree, target ?? 'none')?.table === parent.table,
    );
  // Without it, the actions would find the records of every parent.
  if (parent && !reference)
    throw new Refusal(
      `${source.controller} cannot be ejected: no belongsTo(() => ${parent.className}) was found among the fields of ${model.className}. Declare it directly in the model's fields, and run the command again.`,
    );
  const [owner, team] = [directOwnerOf(tree, model), teamModel(tree)];
  const key = teamKeyOf(tree, model);
  const rows = all.flatMap(({ name, maker }) => (maker === 'hasMany' ? name : []));
  const fields = all.filter(
    (field) => field !== reference && field.name !== key && !rows.includes(field.name),
  );
  const references = fields
    .filter(
      ({ maker }) => (maker?.startsWith('belongsTo') && !source.isApi) || maker === 'manyToMany',
    )
    .map(({ name }) => literal(name));
  const variable = freeVariable(camelize(model.filePath.replace(/^.*\//, '')), 'record');
  const ownership = reference ? `{ ${reference.name}_id: parent.id }` : '';
  const scoped = `${model.className}${ownership && `.where(${ownership})`}`;
  const loading = (names: readonly string[]): string =>
    names.length > 0 ? `${scoped}.preload(${names.join(', ')})` : scoped;
  const preloaded = loading([...references, ...rows.map(literal)]);

  // A key that is typed, or made of other columns, may be any text.
  const hasFreeKey = (of: AppModel): boolean =>
    of.isExisting ||
    (defers &&
      (tableOption(tree, of, 'key') !== undefined ||
        readFields(tree, of).some(({ name }) => name === 'id')));
  const segment = (record: string, of: AppModel | undefined): string =>
    `\${${of && hasFreeKey(of) ? `segmentOf(${record})` : `${record}.id`}}`;
  /** The code for a path under the list's. */
  const path = (tail = ''): string => {
    const text =
      source.path.replace(/:(\w+)/g, (_all, name) =>
        team && name === `${team.name}_id` && parent?.table !== team.table
          ? `\${${team.current}.id}`
          : segment('parent', parent),
      ) + tail.replace(':id', segment(variable, model));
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
    defers,
    hasBulk: source.hasBulk || defers,
    columns: source.columns?.filter((name) => !defers || name !== reference?.name),
    className: model.className,
    variable,
    fields: fields.map(({ name }) => name),
    editable: fields
      .flatMap(({ name, maker }) =>
        name === owner || maker === 'sequence' || maker === 'slug' ? [] : name,
      )
      .concat(rows),
    rows,
    stamps: tableOption(tree, model, 'timestamps') === false ? [] : ['created_at', 'updated_at'],
    modelImport: modelImport(model),
    blank: reference
      ? `unrestricted(() => ${model.className}.build({ ${reference.name === 'parent' ? '' : `${reference.name}: `}parent }))`
      : `${model.className}.build()`,
    // An app that has not been updated gets the views that its runtime can serve.
    mayUse: (...actions: string[]) =>
      isCurrent ? `mayUse(${actions.map(literal).join(', ')}) && ` : '',
    // That version brought `linkTo`, `ChildrenNav`, `CreatedCell` and the `href` of `FieldValue`.
    hasPageLinks: hasRuntime(tree, '0.3.0'),
    labels: labelFields(tree, model, all),
    children: isCurrent ? 'Children' : 'ChildLinks',
    // A field rule may read the parent's own references, and denies if they are not loaded.
    loadsForRules: defers && !!reference && mayHaveWriteRules(tree, model),
    scoped,
    preloaded,
    listed: loading(references),
    path,
    listPath,
    trail: `[${[parent && 'parent', offers('list') && `${defers ? "mayUse('list') && " : ''}[${literal(source.pluralName)}, ${listPath}]`].filter(Boolean).join(', ')}]`,
    recordPath: offers('show') ? path('/:id') : listPath,
    findParent:
      parent && reference
        ? `const parent = await ${parent.className}.find(this.params.${reference.name}_id);\n  `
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
    midSentence,
    guardedJsx,
    jsxTag,
    valueCode,
  };
}
