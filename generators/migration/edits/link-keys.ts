import type { Manifest } from '../../core/actions/manifest.ts';
import type { Tree } from '../../core/tree/tree.ts';
import { type Association, readAssociations } from '../../web/fields/associations.ts';
import { LINK_TESTS, linkTestTitle } from '../../web/fields/link.ts';
import {
  type AppModel,
  FIELDS,
  modelFile,
  readModels,
  unitTestFile,
} from '../../web/models/models.ts';
import { renameStrings } from '../../web/models/name-lists.ts';

// What changes in a manyToMany when one of its keys is renamed.

/** The associations whose links are rows of this table, be it a plain one or a model's. */
export function linksThrough(tree: Tree, table: string): { model: AppModel; link: Association }[] {
  const models = readModels(tree);
  const className = models.find((model) => model.table === table)?.className;
  const isThrough = ({ code, through }: Association): boolean =>
    through === table ||
    (!!className && /\bthrough:\s*\(\)\s*=>\s*(\w+)/.exec(code)?.[1] === className);
  return models.flatMap((model) =>
    readAssociations(tree, model)
      .filter(isThrough)
      .map((link) => ({ model, link })),
  );
}

/** `tag_ids` is named after the key. The association may have a new name too, which the test then gets. */
export function renameKeyInTests(
  m: Manifest,
  tree: Tree,
  table: string,
  from: string,
  to: string,
): void {
  const ids = new RegExp(`\\b${from}s\\b`, 'g');
  for (const { model, link } of linksThrough(tree, table)) {
    if (
      link.isInverse ||
      ![from, to].includes(link.keys[1] ?? '') ||
      link.code.includes('columns:')
    )
      continue;
    m.rewrite(
      unitTestFile(model),
      LINK_TESTS,
      ({ code }) => {
        const name = /\.preload\(['"](\w+)/.exec(code)?.[1];
        if (!name || !code.match(ids) || !code.replaceAll('"', "'").startsWith(linkTestTitle(name)))
          return undefined;
        return renameStrings(code, new Map([[name, link.name]]))
          .replace(/^it\((['"]).*?\1/, linkTestTitle(link.name))
          .replace(ids, `${to}s`);
      },
      { optional: true },
    );
  }
}

/** Where `columns` has the join table's own names, the keys stay as they are. */
export function renameKeyInLinks(
  m: Manifest,
  tree: Tree,
  table: string,
  from: string,
  to: string,
): void {
  for (const { model, link } of linksThrough(tree, table)) {
    const option = link.through && link.code.includes('columns:') ? 'columns' : 'keys';
    m.rewrite(modelFile(model), FIELDS, ({ key, code }) =>
      key === link.name
        ? code.replace(new RegExp(`\\b${option}:\\s*\\[[^\\]]*`), (list) =>
            renameStrings(list, new Map([[from, to]])),
          )
        : undefined,
    );
  }
  renameKeyInTests(m, tree, table, from, to);
}
