import { type Answer, type AnyModel, type ModelClass, string, z } from 'railsish';
import {
  addScope,
  type ControllerClass,
  describeModel,
  type Extended,
  extendScaffold,
  fieldType,
  registerPart,
  shownList,
  withoutScope,
} from 'railsish/extend';

/** A colour such as `#ff8800`, with a picker. */
export const colour = fieldType({
  name: 'colour',
  storedAs: string(),
  cast: z
    .string()
    .trim()
    .toLowerCase()
    .regex(/^#[\da-f]{6}$/, 'must be a colour such as #ff8800'),
  Input: ({ attributes, text }) => <input {...attributes} type="color" value={text || '#000000'} />,
  Display: ({ value }) => <code class="colour">{value}</code>,
});

const archivable: ModelClass<AnyModel>[] = [];

/** Keeps the model's archived records out of every query. */
export function hideArchived(model: ModelClass<AnyModel>): void {
  archivable.push(model);
  addScope(model, 'archive', () => ({ archived: false }));
}

/** Adds a button that shows the names of all the records that the list matches. */
export function labels<Base extends ControllerClass>(
  Base: Base,
): Extended<Base, { labels(): Promise<Answer> }> {
  return extendScaffold(Base, 'labels', {
    actions: {
      labels: {
        path: '/labels',
        methods: ['GET'],
        guardedAs: 'index',
        async answer(scaffold) {
          const { query } = await shownList(scaffold);
          return scaffold.controller.json((await query.all()).map(String));
        },
      },
    },
    ListButtons: ({ scaffold, list }) => (
      <a class="button" href={`${scaffold.path}/labels${list.search}`}>
        Labels
      </a>
    ),
  });
}

registerPart({
  name: 'railsish-labels',
  tasks: {
    async 'archive:restore'() {
      for (const model of archivable) {
        const archived = describeModel(model).query().where({ archived: true });
        const count = await withoutScope('archive', () => archived.updateAll({ archived: false }));
        console.log(`Restored ${count} of ${model.name}`);
      }
    },
  },
});
