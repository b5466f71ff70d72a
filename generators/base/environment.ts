import type YeomanGenerator from 'yeoman-generator';
import { Session } from '../core/session/session.ts';

export type Environment = YeomanGenerator['env'];

/** Whether the environment's own conflict pass was told `--force` or `--dry-run`. */
export function conflicterOption(env: Environment, option: 'force' | 'dryRun'): boolean {
  const options: unknown = Reflect.get(env, 'conflicterOptions');
  return options instanceof Object && Reflect.get(options, option) === true;
}

/** Kept on the environment, where another package's copy of the engine finds it too. */
const SESSION = Symbol.for('railsish.session');

export function sessionOf(env: Environment): Session {
  const session: Session =
    Reflect.get(env, SESSION) ??
    new Session({
      adapter: env.adapter,
      forces: () => conflicterOption(env, 'force'),
      onLeave: () => Reflect.deleteProperty(env, SESSION),
    });
  Reflect.set(env, SESSION, session);
  return session;
}
