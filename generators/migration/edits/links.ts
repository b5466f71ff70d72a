import type { Manifest } from '../../core/actions/manifest.ts';
import { isEdit } from '../../core/ledger/format.ts';
import { Refusal } from '../../core/words/refusal.ts';
import {
  type Association,
  parseAssociation,
  readAssociations,
} from '../../web/fields/associations.ts';
import type { Attribute } from '../../web/fields/attributes.ts';
import type { Inverses } from '../../web/fields/inverses.ts';
import { LINK_TESTS, Link, linkTestTitle } from '../../web/fields/link.ts';
import { FIELDS, findModel, modelFile, unitTestFile } from '../../web/models/models.ts';
import { readTable } from '../../web/schema/schema.ts';
import type { Step } from '../../web/schema/steps.ts';
import type { Subject } from '../plan.ts';
import { forgetField } from './model.ts';
import { followRowRules } from './row-rules.ts';

// What changes with a `many`.

export function linkOf({ model, table, generator }: Subject, attribute: Attribute): Link {
  if (!model)
    throw new Refusal(
      `No model has the table ${table}, so there is no model to add ${attribute.name} to. To create only a join table, use a name like CreateJoinTablePostsTags.`,
    );
  return new Link(attribute, model, generator);
}

export function addLink(
  m: Manifest,
  subject: Subject,
  link: Link,
  inverses: Inverses | undefined,
): void {
  const { model, tree } = subject;
  if (!model) return;
  m.insert(modelFile(model), FIELDS, link.declaration, { imports: link.imports });
  const test = tree.text(unitTestFile(model)) ?? '';
  if (test.includes('missingFields') && test.includes(`fixtures/${model.pluralPath}.ts`))
    link.addTest(m);
  followRowRules(m, subject, link.target);
  if (inverses) link.addInverse(m, inverses);
  for (const path of link.needs) m.needs(path);
}

/** The model's links in plain join tables, with those that a run which is being repeated has taken out. */
export function ownLinks({ model, tree, generator }: Subject): Association[] {
  const removed = generator.project.ledger
    .runsOf(generator.feature)
    .flatMap(({ actions }) => actions.filter(isEdit))
    .flatMap(
      ({ path, code }) => (model && path === modelFile(model) && parseAssociation(code)) || [],
    );
  return [...(model ? readAssociations(tree, model) : []), ...removed].filter(
    ({ through, isInverse }) => through && !isInverse,
  );
}

export function dropSteps({ tree, counts }: Subject, links: readonly Association[]): Step[] {
  return links.flatMap(({ through: table = '' }): Step[] => {
    const built = readTable(tree, table, counts);
    return built
      ? [{ kind: 'dropTable', table, columns: [...built.columns.values()], indexes: built.indexes }]
      : [];
  });
}

export function removeLink(
  m: Manifest,
  subject: Subject,
  { name, target, through }: Association,
): void {
  const { model, tree } = subject;
  if (!model) return;
  const other = findModel(tree, target, model);
  m.remove(modelFile(model), FIELDS, name);
  forgetField(m, subject, { name, type: 'many', options: {} });
  const title = linkTestTitle(name);
  m.rewrite(
    unitTestFile(model),
    LINK_TESTS,
    ({ code }) => (code.replaceAll('"', "'").startsWith(title) ? '' : undefined),
    { optional: true },
  );
  for (const mirror of other ? readAssociations(tree, other) : []) {
    if (other && mirror.through === through) m.remove(modelFile(other), FIELDS, mirror.name);
  }
}
