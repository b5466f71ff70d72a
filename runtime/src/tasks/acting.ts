import { unrestricted } from '../kernel/actor.ts';
import { type Scope, setOutside } from '../kernel/scope.ts';
import { isModelClass } from '../model/definition.ts';
import type { AnyModel } from '../model/model.ts';
import { Query } from '../model/query/query.ts';

export const NOBODY = 'nobody';

export const ACTING_HELP = `You act as nobody, like a visitor who is not logged in, so access rules may hide records and fields.
  await actAs(User, 1)   act as a user: by id, by { login: 'ann' }, or give the record itself
  actUnrestricted()      act with no access rule in force
  actAsNobody()          act as a visitor again`;

/** The console's ways to change whom the rest of the session acts as. Each tells `onChange` the new name. */
export function actingCommands(onChange: (name: string) => void): Record<string, unknown> {
  const become = (name: string, scope: Scope): void => {
    setOutside(scope);
    onChange(name);
  };

  function actAsRecord(user: unknown): void {
    if (!(user instanceof Object && 'id' in user) || user.id === null || user.id === undefined)
      throw new TypeError(
        "actAs needs a saved user, or a model and an id: await actAs(User, 1). For a visitor's rights, call actAsNobody().",
      );
    const kind = user.constructor === Object ? 'user' : user.constructor.name;
    become(`${kind} ${user.id}`, { actingAs: { user: Object(user) } });
  }

  /** A row rule on users would hide them from whoever asks. */
  async function findAndActAs(query: Query<AnyModel>, wanted: unknown): Promise<void> {
    const conditions = wanted instanceof Object ? wanted : { id: wanted };
    actAsRecord(await unrestricted(() => query.where(Object(conditions)).firstOrThrow()));
  }

  return {
    actAs: (user: unknown, wanted?: unknown) =>
      isModelClass<AnyModel>(user) && wanted !== undefined
        ? findAndActAs(new Query(user), wanted)
        : actAsRecord(user),
    actAsNobody: () => become(NOBODY, {}),
    actUnrestricted: () => become('unrestricted', { unrestricted: true }),
  };
}
