import { appModels, type FieldInfo, translate } from '../../extend.ts';
import { currentUser, Model, modelWords } from '../../index.ts';
import type { Others, SeenStep } from './sight.ts';
import type { AnyClass } from './table.ts';

/** What a page calls the users and the records that its steps refer to. */
export interface Names {
  actorOf(step: SeenStep): string | undefined;
  recordOf(model: AnyClass, id: unknown): string;
}

async function userModels(): Promise<AnyClass[]> {
  const user: unknown = currentUser();
  const own = user instanceof Model ? [Object.getPrototypeOf(user).constructor] : [];
  return [...own, ...(await appModels())];
}

export async function loadNames(steps: readonly SeenStep[], others: Others): Promise<Names> {
  const models = await userModels();
  const modelOfActor = ({ actor }: SeenStep): AnyClass | undefined =>
    models.find(({ name }) => name === actor?.model);
  const wanted = new Map<AnyClass, unknown[][]>();
  const want = (model: FieldInfo['target'], ...ids: unknown[]): void => {
    if (model)
      wanted
        .set(model, wanted.get(model) ?? [])
        .get(model)
        ?.push(ids.flat());
  };
  for (const step of steps) {
    want(modelOfActor(step), step.actor?.id);
    const ofRows = step.rows.flatMap(({ changed }) => changed.flatMap(({ fields }) => fields));
    for (const { field, old, now } of [...step.fields, ...ofRows]) want(field.target, old, now);
  }
  for (const [model, ids] of wanted) await others.load(model, ids.flat());

  const recordOf = (model: AnyClass, id: unknown): string => {
    const found = others.get(model, id);
    if (typeof found !== 'string') return String(found);
    const values = { ...modelWords(model), id: String(id) };
    if (found === 'gone') return translate('{Model} #{id} (destroyed)', values);
    if (found === 'trashed') return translate('{Model} #{id} (in the trash)', values);
    return translate('{Model} #{id}', values);
  };
  return {
    recordOf,
    actorOf(step) {
      const [model, { actor }] = [modelOfActor(step), step];
      return (
        actor && (model ? recordOf(model, actor.id) : translate('User #{id}', { id: actor.id }))
      );
    },
  };
}
