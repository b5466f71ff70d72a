// The demo user, whom `db:sample` tells the developer to log in as.
import type { AnyModel } from '../../index.ts';
import type { Plan, Values } from './plan.ts';

const DEMO: Values = { login: 'demo', username: 'demo', email: 'demo@example.com' };

export interface Login {
  /** The login name, or else the email. */
  readonly name: string;
  /** Missing if the demo user was there already, and has another password by now. */
  readonly password: string | undefined;
  readonly isAdministrator: boolean;
}

/** Without the fields that the app overrides. */
export function demoValues({ columns }: Plan): Values {
  const names = columns.map(({ name }) => name).filter((name) => Object.hasOwn(DEMO, name));
  return Object.fromEntries(names.map((name) => [name, DEMO[name]]));
}

/** If the app overrides all the fields that would tell, it is the first user. */
export function findDemo(plan: Plan, users: readonly AnyModel[]): AnyModel | undefined {
  const marks = Object.entries(demoValues(plan));
  if (marks.length === 0) return users[0];
  return users.find((user) => marks.some(([name, value]) => Reflect.get(user, name) === value));
}

/** Tries the password, where the model has the `authenticate` of basic-auth. */
export async function loginOf({ model }: Plan, demo: AnyModel, password: string): Promise<Login> {
  const name = String(
    Object.keys(DEMO)
      .map((field) => Reflect.get(demo, field))
      .find(Boolean) ?? demo,
  );
  const authenticate: unknown = Reflect.get(model, 'authenticate');
  const works =
    typeof authenticate !== 'function' || (await authenticate.call(model, name, password));
  return {
    name,
    password: works ? password : undefined,
    isAdministrator: Reflect.get(demo, 'admin') === true,
  };
}
