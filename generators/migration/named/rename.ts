import { Refusal } from '../../core/words/refusal.ts';
import { readAssociations } from '../../web/fields/associations.ts';
import { parseAttributes } from '../../web/fields/attributes.ts';
import { modelFile } from '../../web/models/models.ts';
import { columnName, withOptions } from '../../web/schema/columns.ts';
import { renameField } from '../edits/model.ts';
import { parentOf } from '../edits/scaffold.ts';
import { cutsOf } from '../intent.ts';
import type { Plan, Subject } from '../plan.ts';

/** RenameTitleToHeadlineInPosts */
export function planRename(subject: Subject, named: string): Plan | undefined {
  const { generator, table } = subject;
  const cuts = cutsOf(named, '_to');
  const [from, typed] = cuts.findLast(([name]) => subject.findColumn(name)) ?? cuts[0] ?? [];
  if (!from) return undefined;
  if (generator.rest.length > 0)
    throw new Refusal(
      `A rename takes no attributes, so leave out ${generator.rest.join(' ')}. To change the column too, follow it with a migration like ChangeViewsInPosts.`,
    );
  if (
    subject.model &&
    readAssociations(subject.tree, subject.model).some(({ name }) => name === from)
  )
    throw new Refusal(
      `${from} is an association, and has no column here. Rename it in ${modelFile(subject.model)}; no migration is needed.`,
    );
  const column = subject.ownColumn(from);
  const [wanted] = parseAttributes([`${typed}:${column.table ? 'references' : 'string'}`]);
  if (!wanted) return undefined;
  subject.refuseTaken(wanted);
  const attribute = subject.attribute(column.name);
  if (attribute && subject.attribute(wanted.name))
    throw new Refusal(
      `${subject.model?.className} already has a field ${wanted.name}. Choose another name.`,
    );
  if (attribute && attribute === parentOf(subject))
    throw new Refusal(
      `The scaffold of ${table} is nested under ${attribute.name}, whose column is named in its routes. Rename the field and the route's parameter by hand, then use --auto.`,
    );
  // Refuses an enum whose methods would clash under the new name.
  if (attribute?.prefix) subject.field({ ...attribute, name: wanted.name });
  const renamed = withOptions({ ...column, name: wanted.name }, { column: undefined });
  return {
    steps: [{ kind: 'renameColumn', table, from: columnName(column), to: columnName(renamed) }],
    edit: (m) => renameField(m, subject, column, renamed),
  };
}
