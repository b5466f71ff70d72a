import { homeOf } from '../core/lookup/home.ts';
import type { LoadedGenerator } from '../core/lookup/loading.ts';
import { Refusal } from '../core/words/refusal.ts';
import type { Environment } from './environment.ts';
import type { YeomanBase } from './yeoman-base.ts';

/** Not `instanceof`: another package's generator may extend its own copy of the engine. */
function isOurs<G>(value: unknown): value is G {
  return value instanceof Object && 'runFlags' in value && 'record' in value;
}

export function isManifestClass(Class: object): boolean {
  return 'summon' in Reflect.get(Class, 'prototype');
}

/** Makes an instance as Yeoman would, without queueing it. */
export function instantiate<G extends YeomanBase>(
  { file, Class }: LoadedGenerator,
  name: string,
  env: Environment,
  args: readonly string[],
  options: object,
): G {
  const given = { ...options, env, resolved: file, namespace: homeOf(file, name).id };
  const generator: unknown = isManifestClass(Class) && new Class(args, given);
  if (!isOurs<G>(generator))
    throw new Refusal(`${name} is a plain Yeoman generator. Run it with: yo ${name}`);
  return generator;
}
