import type { Manifest } from '../../core/actions/manifest.ts';
import { fromRuntime } from '../../web/code.ts';
import type { Association } from '../../web/fields/associations.ts';
import { findInverses, ownName } from '../../web/fields/inverses.ts';
import { FIELDS, modelFile, readModels } from '../../web/models/models.ts';
import type { Column } from '../../web/schema/columns.ts';
import type { Subject } from '../plan.ts';

// What becomes of the other side of a reference that changes.

function rewriteInverses(
  m: Manifest,
  { tree, model, declared }: Subject,
  { name, table }: Column,
  change: (inverse: Association) => string,
  imports = fromRuntime(),
): void {
  const parent = table ? readModels(tree).find((each) => each.table === table) : undefined;
  if (!model || !parent) return;
  for (const inverse of findInverses(tree, model, parent, name, declared))
    m.rewrite(
      modelFile(parent),
      FIELDS,
      ({ key }) => (key === inverse.name ? change(inverse) : undefined),
      { imports },
    );
}

export function removeInverses(m: Manifest, subject: Subject, reference: Column): void {
  rewriteInverses(m, subject, reference, () => '');
}

export function renameInInverses(
  m: Manifest,
  subject: Subject,
  reference: Column,
  to: string,
): void {
  rewriteInverses(m, subject, reference, ({ code, foreignKey }) => {
    if (foreignKey)
      return code.replace(new RegExp(`(?<=foreignKey:\\s*['"])${foreignKey}`), `${to}_id`);
    const option = `foreignKey: '${to}_id'`;
    return code.includes('{')
      ? code.replace(/\{\s*/, (start) => `${start}${option}, `)
      : code.replace(/,?\s*\)$/, `, { ${option} })`);
  });
}

/** For a reference that is no longer unique. The name is the user's to change. */
export function widenInverses(m: Manifest, subject: Subject, reference: Column): void {
  rewriteInverses(
    m,
    subject,
    reference,
    ({ code }) => code.replace('hasOne(', 'hasMany('),
    fromRuntime('hasMany'),
  );
}

/** A second reference to a model would leave an association without a `foreignKey` with two to choose from. */
export function pinInverses(m: Manifest, subject: Subject, table: string): void {
  const { tree, model, declared } = subject;
  const parent = readModels(tree).find((each) => each.table === table);
  for (const { name, target } of declared) {
    if (!model || !parent || target !== parent.className || name === ownName(parent)) continue;
    if (findInverses(tree, model, parent, name, declared).some(({ foreignKey }) => !foreignKey))
      renameInInverses(m, subject, { name, type: 'references', table, options: {} }, name);
  }
}
