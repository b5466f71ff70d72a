import type YeomanGenerator from 'yeoman-generator';
import type { Environment } from './environment.ts';
import type { ManifestGenerator } from './generator.ts';
import { homeOf } from './home.ts';
import { importFile, importJiti } from './import-file.ts';
import { isBuiltIn, PUBLIC_API } from './lookup.ts';
import { messageOf, Refusal } from './refusal.ts';

/** Not `instanceof`: another package's generator may extend its own copy of the engine. */
export function isManifestGenerator(value: unknown): value is ManifestGenerator {
  return value instanceof Object && 'runFlags' in value && 'record' in value;
}

/** Generators outside this package may be TypeScript, and need not have it installed beside them. */
async function importGenerator(file: string): Promise<Record<string, unknown>> {
  if (isBuiltIn(file)) return importFile(file);
  const [{ createJiti }, api] = await Promise.all([importJiti(), importFile(PUBLIC_API)]);
  const jiti = createJiti(file, {
    virtualModules: { 'generator-railsish': api },
    fsCache: false,
    moduleCache: false,
  });
  return jiti.import(file);
}

type GeneratorClass = new (...args: unknown[]) => YeomanGenerator;

function isClass(value: unknown): value is GeneratorClass {
  return typeof value === 'function';
}

export interface LoadedGenerator {
  file: string;
  Class: GeneratorClass;
}

export async function loadGenerator(file: string): Promise<LoadedGenerator> {
  const exported = await importGenerator(file).catch((error: unknown) => {
    throw new Refusal(
      `The generator ${file} cannot be loaded: ${messageOf(error).replace(/\s+/g, ' ').trim()}`,
      { cause: error },
    );
  });
  const Class = exported.default ?? exported;
  if (!isClass(Class)) throw new Refusal(`${file} has to export a generator class as its default.`);
  return { file, Class };
}

export function isManifestClass(Class: object): boolean {
  return 'summon' in Reflect.get(Class, 'prototype');
}

/** Makes an instance as Yeoman would, without queueing it. */
export function instantiate(
  { file, Class }: LoadedGenerator,
  name: string,
  env: Environment,
  args: readonly string[],
  options: object,
): ManifestGenerator {
  const given = { ...options, env, resolved: file, namespace: homeOf(file, name).id };
  const generator: unknown = isManifestClass(Class) && new Class(args, given);
  if (!isManifestGenerator(generator))
    throw new Refusal(`${name} is a plain Yeoman generator. Run it with: yo ${name}`);
  return generator;
}
