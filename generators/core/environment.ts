import type YeomanGenerator from 'yeoman-generator';

export type Environment = YeomanGenerator['env'];

/** Whether the environment's own conflict pass was told `--force` or `--dry-run`. */
export function conflicterOption(env: Environment, option: 'force' | 'dryRun'): boolean {
  const options: unknown = Reflect.get(env, 'conflicterOptions');
  return options instanceof Object && Reflect.get(options, option) === true;
}
